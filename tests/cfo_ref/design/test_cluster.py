import json
import os
import signal
import subprocess
import sys

import pytest

from tests.cfo_ref.designing import YAGI, answer, stored, wait_for_solves


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_answer(cli, examples, nec2c, no_plots, tmp_path):
    from distributed import Client, LocalCluster

    words = ["optimize", str(examples / "yagi3.nec"), "--maximize", YAGI, "--budget", "400", "--json"]
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        with Client(cluster) as client:
            victim = next(iter(client.run(os.getpid).values()))
        elsewhere = ["--out", "cluster", "--scheduler", cluster.scheduler_address]
        command = [sys.executable, "-m", "cfo_ref", *words, *elsewhere]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            wait_for_solves(tmp_path / "cluster", 40)
            os.kill(victim, signal.SIGKILL)
            assert stored(tmp_path / "cluster") < 400
            found = json.loads(process.communicate(timeout=300)[0])
    assert answer(cli(*words)).items() <= found.items()
