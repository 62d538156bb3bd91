import numpy as np
import pytest

from necio.solving import prepare
from tests.necio.decks import STRUCTURES, deck


@pytest.mark.parametrize("name", list(STRUCTURES)[:8])
def test_our_segments_are_nec2cs(name, nec2c):
    given = deck(STRUCTURES[name])
    table = (
        nec2c._call(["-i", "/dev/stdin", "-o", "/dev/stdout"], str(given), 10)[1]
        .split("I+   No:\n")[1]
        .split("\n\n")[0]
    )
    rows, structure = np.array([line.split() for line in table.splitlines()], float), prepare(given)[0].structure
    assert np.column_stack([structure.centre, structure.length, structure.radius, structure.tag]) == pytest.approx(
        rows[:, [1, 2, 3, 4, 7, 11]], abs=6e-5
    )


def test_a_range_of_tags_touches_those_tags_alone():
    ends = prepare(deck(STRUCTURES["a range of tags"]))[0].structure.ends
    assert ends[[10, 15, 20], 1] == pytest.approx(np.array([[0.2, 0.3, 0.6], [0, 0.1, 0.6], [0.5, 0, 0.5]]))
