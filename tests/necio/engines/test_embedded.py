import math
import os
import signal
import threading

import pytest

import necio
from necio.engines import children
from necio.solving import prepare
from tests.necio.decks import deck


def test_the_embedded_engine_gets_thin_lossy_wire_right(embedded):
    text = "GW 1 21 0 0 -10.4 0 0 10.4 0.01mm\nGE\nLD 5 0 0 0 5.8e7\nFR 0 1 0 0 7\nEX 0 1 11 0 1"
    response = necio.solve(necio.parse_deck(text), engine=embedded)
    direct_current = 20.8 / (5.8e7 * math.pi * 1e-10)  # the wire is thinner than the skin
    assert response.impedance[0].real * (1 - response.efficiency[0] / 100) == pytest.approx(direct_current / 2, rel=0.1)
    assert response.warnings == ()


def test_the_embedded_engine_may_hang_crash_or_refuse_and_we_go_on(embedded):
    slow = necio.parse_deck("GW 1 3000 0 0 0 0 0 100 .001\nGE\nFR 0 50 0 0 10 1\nEX 0 1 1 0 1\nRP 0 1 1 0 90 0")
    expected = necio.solve(deck(), engine=embedded).impedance
    with pytest.raises(necio.EngineError, match="timed out"):
        necio.solve(slow, engine="embedded", timeout=0.3)
    necio.solve(deck(), engine=embedded)
    threading.Timer(0.5, os.kill, (children._idle[os.getpid()][-1].pid, signal.SIGKILL)).start()
    with pytest.raises(necio.EngineError, match=r"crashed.*signal 9"):
        embedded.run(prepare(slow)[0])
    with pytest.raises(necio.EngineError, match="refused the model"):
        necio.solve(deck("GW 2 11 .2 .3 .1 .2 .3 .6 .001"), engine=embedded)
    assert list(necio.solve(deck(), engine=embedded).impedance) == list(expected)
