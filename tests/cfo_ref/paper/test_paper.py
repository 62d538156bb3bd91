import html
import json
import re

import pytest

from cfo_ref.paper import study
from cfo_ref.paper.judging import Claim, bears_out


def test_reproduce(cli, engine, tmp_path):
    done = cli("reproduce", "--engine", engine.name, "--json")
    assert (done.status, done.json["engine"]) == (0, engine.name)
    claims = {claim["id"]: claim for claim in done.json["claims"]}
    assert len(claims) == len(done.json["claims"])
    missed = {"cfo.f2.fitness", "cfo.f2.r", "cfo.f2.h", *["landscape.f2.fitness"] * (engine.name == "embedded")}
    assert {name for name in claims if claims[name]["status"] == "not reproduced"} == missed
    errata = {"table1.f2.h", "table1.f3.h", "landscape.f2.h", "landscape.f2.fall", "figure12.vswr_in_band"}
    assert {name for name in claims if claims[name]["status"] == "erratum"} == errata
    assert all(bool(claim["reason"]) == (claim["status"] != "reproduced") for claim in claims.values())
    assert claims["cfo.f2.fitness"]["obtained"] > 0.01  # with no factor it stops at 0.0012
    assert [claims[f"cfo.{run}.evaluations"]["obtained"] for run in ("f3", "f3_300")] == [4636, 5016]

    folder = tmp_path / "reproduction"
    assert json.loads((folder / "claims.json").read_text()) == done.json
    assert sorted(int(path.stem[6:]) for path in folder.glob("figure*.png")) == [2, 4, 5, 6, 7, 8, 10, 12, 13, 14]
    page = html.unescape((folder / "report.html").read_text())
    assert re.findall(r'(?:src|href)="(\w+)', page) == ["data"] * 11

    # It opens with its findings and a figure, and says each thing once.
    assert re.findall(r"<(p|figure|table)\b", page)[:4] == ["p", "p", "figure", "table"]
    assert "3 of the paper's 4 CFO searches come out" in page
    notes = {claim[key] for claim in claims.values() for key in ("reason", "reading")} - {""}
    assert {page.count(text) for text in (*notes, "CFO on f2: fitness")} == {1}

    def reproduced(basis):
        return {name for name in claims if (claims[name]["status"], claims[name]["basis"]) == ("reproduced", basis)}

    assert reproduced("input") == {"figure11.r_min", "figure11.r_max"}
    assert reproduced("chosen reading") == {
        *("ridge.f2.least", "ridge.f2.greatest", "figure4.efficiency_usual", "figure13.z0", "figure14.gain_lead"),
        *("table1.f1.h", "landscape.f1.h", "landscape.f3.h"),
    }
    assert ("figure6.efficiency_low" in reproduced("words"), "cfo.f3.evaluations" in reproduced("digits")) == (1, 1)
    counts = done.json["reproduced_by_basis"]
    assert counts == {basis: len(reproduced(basis)) for basis in counts}
    assert sum(counts.values()) + len(missed) + len(errata) == len(claims) == 82


@pytest.mark.slow
def test_a_claim_that_should_reproduce_and_does_not_is_exit_1(cli, nec2c, monkeypatch):
    monkeypatch.setitem(study.SINGLE_RESISTORS, 4, (500, 1.62))
    done = cli("reproduce")
    assert done.status == 1
    assert re.search(r"least VSWR +1.61 +[\d.]+ +not reproduced", done.out)
    assert done.out.count("f2 has poles") == 1


@pytest.mark.parametrize(
    ("words", "unit", "inside", "outside"),
    [
        ("2.371", "", 2.3714, 2.3716),
        ("1.401e-5", "", 1.4006e-5, 1.4004e-5),
        ("2.3764...", "", 2.37649, 2.37639),
        ("501.78982", "", 501.7902, 501.7904),
        ("exactly 4636", "", 4636, 4637),
        ("about 21", "", 23, 23.2),
        ("about 5", "%", 2.6, 2.4),
        ("about 28", "MHz", 27.1, 26.9),
        ("just below 80", "%", 79, 80.1),
        ("just over 3", "", 3.2, 2.99),
        ("at most 5", "", 1, 5.01),
        ("at least 95", "", 99, 94.9),
    ],
)
def test_tolerances_follow_from_the_words(words, unit, inside, outside):
    assert bears_out(words, inside, unit)
    assert not bears_out(words, outside, unit)
    assert not bears_out(words, float("nan"), unit)


def test_an_erratum_must_match_its_correction():
    assert Claim("h", "H", "7.241", 7.2143, correction="7.214").status == "erratum"
    assert Claim("h", "H", "7.241", 7.3, correction="7.214").fails
