import pytest

import necio


def test_only_loads_vary_so_ports_are_used_and_the_winner_is_confirmed(cli, dipole, faulty_nec2c, no_plots, tmp_path):
    faulty_nec2c(f"echo >> {tmp_path}/calls; real")
    found = cli(
        "optimize", dipole, "--vary", "R=0:900", "--minimize", "abs(efficiency - 80)", "--budget", 300, "--json"
    ).json
    assert (found["port_method"], found["objective"]) == (True, pytest.approx(0, abs=0.05))
    assert len((tmp_path / "calls").read_text()) < 20 < found["solves"]
    direct = necio.solve(necio.read_deck(dipole, found["values"]))
    assert found["objective"] == abs(direct.efficiency[0] - 80)
