from dataclasses import replace

import numpy as np
import pytest

from cfo_ref.cfo.arithmetic import get_arithmetic, has_x87, hex_text
from cfo_ref.cfo.soft import Soft
from cfo_ref.problems.search import search
from cfo_ref.problems.table import PROBLEMS, find_problem


def test_list_marks_exactly_the_problems_that_call_a_library_function(cli, monkeypatch):
    real, calls = get_arithmetic("ext80-soft"), []
    for name in ("sin", "cos", "exp", "log", "__pow__"):
        monkeypatch.setattr(Soft, name, lambda x, *exponent: calls.append(x) or x)

    def calls_one(name):
        calls.clear()
        instance = find_problem(name).instance(real)
        instance.value(np.array([instance.space.upper]))
        return bool(calls)

    listed = [problem for problem in cli("list", "--json").json if not problem["uses_nec"]]
    assert [problem["uses_library_functions"] for problem in listed] == [calls_one(one["name"]) for one in listed]
    marks = {line.split()[0]: line.count("+") for line in cli("list").out.splitlines() if line}
    assert [marks[name] for name in ("F1", "LD_MONO", "F8", "PBM_3", "F10")] == [0, 0, 1, 1, 2]


@pytest.mark.slow
@pytest.mark.skipif(not has_x87(), reason="no 80-bit hardware to compare with")
def test_a_marked_search_does_end_elsewhere_with_mpfr():
    problem = PROBLEMS["PARROTTF4"]

    def end(arithmetic):
        settings = replace(problem.settings, arithmetic=arithmetic)
        return hex_text(search(problem.instance(settings.real), settings).winner.best.position[0])

    assert end("ext80") != end("ext80-soft")
