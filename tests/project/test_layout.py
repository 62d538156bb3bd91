import ast
import re

import cfo_ref
import necio

LAYERS = [
    "necio",
    *(f"cfo_ref.{name}" for name in ("cfo", "problems", "plots", "conformance", "analysis", "design", "paper", "cli")),
]


def layer(module):
    return next((index for index, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}.")), None)


def sources(root):
    for path in (*root.glob("cfo_ref/**/*.py"), *root.glob("necio/**/*.py")):
        yield ".".join(path.relative_to(root).with_suffix("").parts), list(ast.walk(ast.parse(path.read_text())))


def test_imports_run_one_way(root):
    for module, nodes in sources(root):
        imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
        if layer(module) is not None:
            assert all(layer(name) is None or layer(name) <= layer(module) for name in imported), module
        other = {0: "cfo_ref", 1: "necio"}.get(layer(module))
        assert not any(name.split(".")[0] == other for name in imported), module


def test_only_the_command_line_prints(root):
    printers = {module for module, nodes in sources(root) if any(getattr(node, "id", "") == "print" for node in nodes)}
    assert {layer(module) for module in printers} == {len(LAYERS) - 1}


def test_no_public_name_is_taken_back():
    assert {"Settings", "maximize", "minimize"} <= set(cfo_ref.__all__)
    errors = {"NecError", "DeckError", "EngineError", "ListingError"}
    assert errors | {"Deck", "Response", "parse_deck", "read_deck", "read_listing", "solve"} <= set(necio.__all__)


def test_the_manuals_links_lead_somewhere(root):
    for page in (root / "README.md", *root.glob("docs/*.md")):
        for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target if target else page).read_text())
            assert not anchor or anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
