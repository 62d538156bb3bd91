import pytest

import necio
from necio.engines import get_engine


def test_auto_takes_the_embedded_engine_without_nec2c(embedded, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert get_engine("auto").name == "embedded"
    with pytest.raises(necio.EngineError, match="nec2c is not on PATH"):
        get_engine("nec2c")
