import io
import math

import pytest

import necio
from necio.reader import read_template


@pytest.mark.parametrize("given", ["1020mm", None, math.nan, math.inf])
def test_a_symbols_new_value_must_be_a_number(given):
    with pytest.raises(necio.DeckError, match="'a' must be a finite number"):
        necio.parse_deck("SY a=1\nGE", values={"a": given})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_rewriting_changes_only_the_values(encoding):
    text = "SY a = 1mm ,B=2*a\t' größe: 1, 3\r\n  sy c=3\r\nSY a=a+1\r\nGE\r\n"
    rewritten = read_template(io.BytesIO(text.encode(encoding))).rewritten({"A": 0.5, "b": 7.0, "c": -1e-9})
    assert rewritten == text.replace("1mm", "0.5").replace("2*a", "7").replace("c=3", "c=-1e-09").encode(encoding)
