"""The reproduction as figures, JSON and one HTML page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cfo_ref.page import Page
from cfo_ref.paper.judging import ERRATUM, NOT_REPRODUCED, REPRODUCED, RULES, Claim
from cfo_ref.paper.study import MONOPOLE, Study
from cfo_ref.parallel import process_pool
from cfo_ref.plots.antenna import draw_performance, draw_vswr_family
from cfo_ref.plots.landscape import draw_landscape

PORT_TOLERANCE = 1e-4  # of the impedance: nec2c prints five digits
CAPTIONS = {
    2: "The landscape of f1, Z0 = 50 ohms",
    4: "Design 1: 5.025 ohms at 1.62 m",
    5: "The landscape of f2, Z0 = 50 ohms",
    6: "Design 2: 819.1 ohms at 2.95 m",
    7: "The landscape of f3, Z0 = 50 ohms",
    8: "Design 3: 502.5 ohms at 7.214 m",
    10: "CFO's design for f3: 499.6 ohms at 7.302 m",
    12: "The monopole with 14 resistors",
    13: "CFO's design for f3 on other feed lines",
    14: "The tweaked design: 501.8 ohms at 7.107 m",
}
UNSTATED = (
    "The published runs depend on five things that the paper does not say. (1) f3 was multiplied by 100,000 during "
    "the search; this is an inference, as the listing has no line for f3. (2) The arithmetic is 80-bit. (3) The space "
    "shrinks every 20th step, as in the listing, not every 10th, as in Figure 9. (4) The optimizer saw NEC-2D's "
    "printed digits. (5) The resistance passes through a 32-bit float."
)
HEADINGS = ("claim", "published", "obtained", "status")


def claim_row(claim: Claim) -> tuple[str, str, str, str]:
    mantissa = claim.words.split()[-1].partition("e")[0]
    digits = len(mantissa.strip("-0.").replace(".", ""))
    obtained = f"{claim.obtained:.{max(digits + 2, 4)}g}"
    what = f"{claim.what} ({claim.unit})" if claim.unit else claim.what
    return what, claim.words, obtained, claim.status


def summary(claims: list[Claim]) -> str:
    counts = Counter(claim.status for claim in claims)
    parts = f"{counts[REPRODUCED]} reproduced, {counts[ERRATUM]} errata, {counts[NOT_REPRODUCED]} not reproduced"
    return f"{len(claims)} claims: {parts}"


def facts(study: Study, claims: list[Claim]) -> dict[str, Any]:
    ports_agree = max(study.port_errors.values()) <= PORT_TOLERANCE
    return {
        "ok": ports_agree and not any(claim.fails for claim in claims),
        "engine": study.monopole.engine.name,
        "engine_version": study.monopole.engine.version(),
        "arithmetic": MONOPOLE.settings.real.name,
        "port_method_agrees": ports_agree,
        "port_method_errors": {f"figure{number}": error for number, error in study.port_errors.items()},
        "claims": [
            {
                "id": claim.id,
                "what": claim.what,
                "published": claim.published,
                "published_text": claim.words,
                "obtained": float(claim.obtained),
                "unit": claim.unit,
                "status": claim.status,
                "reason": claim.explanation,
            }
            for claim in claims
        ],
    }


def draw_figures(folder: Path, study: Study, workers: int) -> None:
    def figure(draw: Callable[..., None], number: int, *data: Any, **options: Any) -> Callable[[], None]:
        return partial(
            draw, folder / f"figure{number:02}.png", f"Figure {number}. {CAPTIONS[number]}", *data, **options
        )

    grids = zip((2, 5, 7), study.landscapes.values(), strict=True)
    jobs = [figure(draw_landscape, number, grid.axes, grid.values, MONOPOLE.axes) for number, grid in grids]
    for number, response in study.designs.items():
        z0, cuts = (300, range(5, 31, 5)) if number >= 12 else (50, range(0))
        jobs.append(figure(draw_performance, number, {"": response}, z0, spline=True, cuts=cuts))
    jobs.append(figure(draw_vswr_family, 13, study.designs[10], range(225, 351, 25)))
    with process_pool(min(workers, len(jobs))) as pool:
        for drawing in [pool.submit(job) for job in jobs]:
            drawing.result()


def write_report(folder: Path, found: dict[str, Any], sections: dict[str, list[Claim]]) -> None:
    claims = [claim for section in sections.values() for claim in section]

    def table(chosen: list[Claim]) -> None:
        tones = [{ERRATUM: "warning", NOT_REPRODUCED: "bad"}.get(claim.status, "") for claim in chosen]
        page.table(HEADINGS, map(claim_row, chosen), tones)

    page = Page("Formato's monopole study, recomputed")
    page.text(
        'The numbers of R. A. Formato, "Issues in Antenna Optimization - A Monopole Case Study" (version 2, '
        f"8 April 2011), beside those just computed by cfo-ref {version('cfo-ref')} with {found['engine_version']} "
        f"in {found['arithmetic']} arithmetic. Nothing was stored beforehand. To repeat it, run cfo-ref reproduce."
    )
    verdict = "Everything that should come out did." if found["ok"] else "Something that should come out did not."
    page.text(f"{summary(claims)}. {verdict}", "" if found["ok"] else "bad")
    page.heading("The optimizer's results")
    table([claim for claim in claims if claim.id.startswith("cfo.")])
    page.heading("What does not plainly come out")
    doubtful = [claim for claim in claims if claim.status != REPRODUCED]
    page.table((*HEADINGS, "why"), [(*claim_row(claim), claim.explanation) for claim in doubtful])

    for (title, section), numbers in zip(sections.items(), ((10,), (2, 4), (5, 6), (7, 8), (12, 13, 14)), strict=True):
        page.heading(title)
        table(section)
        for number in numbers:
            page.figure(folder / f"figure{number:02}.png", f"Figure {number}, redrawn. {CAPTIONS[number]}.")

    page.heading("Method")
    page.text(UNSTATED)
    page.text(RULES + " An erratum is a figure that the paper's own model corrects.")
    page.text(
        "The landscapes and searches solve the bare monopole once, as a network of 107 ports. The six designs were "
        "solved both that way and directly; the impedances differ by at most "
        f"{max(found['port_method_errors'].values()):.1e} of their size, where {PORT_TOLERANCE:g} is allowed.",
        "" if found["port_method_agrees"] else "bad",
    )
    page.write(folder / "report.html")
