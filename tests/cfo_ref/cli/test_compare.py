import os


def test_compare_methods_over_seeds(cli, dipole, tmp_path):
    done = cli("compare", dipole, "--maximize", "-vswr", "--budget", 40, "--seeds", 2, "--json")
    results = done.json["results"]
    assert [(r["method"], r["seed"]) for r in results] == [
        ("cfo", 0),
        ("listing", 0),
        ("direct", 0),
        ("de", 0),
        ("de", 1),
        ("surrogate", 0),
    ]
    assert results[3]["values"] != results[4]["values"]
    assert {"report.html", "convergence.png", "performance.png", "best-5.nec"} <= set(os.listdir("dipole-compared"))
