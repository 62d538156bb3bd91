import ast
import re
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

import cfo_ref
import necio

# From the bottom up. A module imports only from its own layer and those before it.
LAYERS = [
    "necio.errors necio.limits necio.files necio.response",
    "necio.cards",
    "necio.doubts necio.basic necio.touchstone necio.measures necio.bands",
    "necio.reader",
    "necio.model",
    "necio.average_gain necio.plain necio.monopole",
    "necio.listing",
    "necio.engines",
    "necio.solving",
    "necio.ports necio.verification",
    "cfo_ref.errors cfo_ref.progress cfo_ref.parallel cfo_ref.files cfo_ref.page",
    "cfo_ref.cfo",
    "cfo_ref.search",
    "cfo_ref.problems",
    "cfo_ref.plots",
    "cfo_ref.conformance cfo_ref.analysis",
    "cfo_ref.design cfo_ref.paper",
    "cfo_ref.api cfo_ref.designing",
    "cfo_ref.cli cfo_ref.__main__",
]
LAYER_OF = {name: index for index, names in enumerate(LAYERS) for name in names.split()}
STRANGERS = {  # lower down, and still not to be imported
    "cfo_ref.cfo": ["necio"],
    "cfo_ref.search": ["necio"],
    "cfo_ref.design": ["cfo_ref.problems", "cfo_ref.paper"],
    "cfo_ref.paper": ["cfo_ref.design"],
}
RELEASED = {
    "cfo_ref": "Settings maximize minimize",
    "cfo_ref.api": "maximize minimize",
    "cfo_ref.cfo.settings": "Settings",
    "cfo_ref.errors": "InputError",
    "necio": "Deck DeckError EngineError ListingError NecError Response parse_deck read_deck read_listing solve",
    "necio.cards": "Deck",
    "necio.errors": "DeckError EngineError ListingError NecError",
    "necio.listing": "read_listing",
    "necio.ports": "Loaded Ports suits_ports",
    "necio.reader": "parse_deck read_deck",
    "necio.response": "Response",
    "necio.solving": "prepare solve",
}


def part(module):
    return ".".join(module.split(".")[:2])


@pytest.fixture(scope="module")
def sources(root):
    """Each module's syntax nodes."""
    paths = (*root.glob("cfo_ref/**/*.py"), *root.glob("necio/**/*.py"))
    names = (".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__") for path in paths)
    return {name: list(ast.walk(ast.parse(path.read_text()))) for name, path in zip(names, paths, strict=True)}


@pytest.fixture(scope="module")
def imports(sources):
    """The modules of ours that each imports, wherever in it."""

    def imported(node):
        if isinstance(node, ast.Import):
            return [alias.name for alias in node.names]
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            return [name if name in sources else node.module for name in names]
        return []

    return {
        module: {name for node in nodes for name in imported(node) if name in sources} - {module}
        for module, nodes in sources.items()
    }


def test_imports_run_down_the_layers(imports):
    for module in imports.keys() - {"cfo_ref", "necio"}:
        for name in imports[module]:
            assert LAYER_OF[part(name)] <= LAYER_OF[part(module)], f"{module} imports {name}"
            assert not name.startswith(tuple(STRANGERS.get(part(module), ()))), f"{module} imports {name}"


def test_there_is_no_circle_of_imports(imports):
    assert set(TopologicalSorter(imports).static_order()) == set(imports)


def test_only_the_command_line_prints(sources):
    printers = {module for module, nodes in sources.items() if any(getattr(n, "id", "") == "print" for n in nodes)}
    assert set(map(part, printers)) == {"cfo_ref.cli"}


@pytest.mark.parametrize("module", RELEASED)
def test_no_public_name_is_taken_back(module):
    assert set(RELEASED[module].split()) <= set(vars(import_module(module)))
    assert set(RELEASED["cfo_ref"].split()) <= set(cfo_ref.__all__)
    assert set(RELEASED["necio"].split()) <= set(necio.__all__)


def test_the_manuals_links_lead_somewhere(root):
    for page in (root / "README.md", *root.glob("docs/*.md")):
        for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target if target else page).read_text())
            assert not anchor or anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
