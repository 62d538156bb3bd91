"""Optimizing a user's deck."""

import statistics
from pathlib import Path

import necio
from benchmarks.measuring import EXAMPLES, YAGI, bare_nec2c, engine_seconds, measure


def optimize() -> None:
    yagi5 = EXAMPLES / "yagi5.nec"
    words, deck = ["optimize", yagi5, "--maximize", YAGI], str(necio.read_deck(yagi5))
    runs = bare_nec2c(deck, 1500)  # half before and half after, as the machine's speed drifts
    ours = measure(*words, cores=1)
    bare = statistics.mean(runs + bare_nec2c(deck, 1500)) * ours.result["solves"]
    print(
        f"yagi5 on one core: {ours.seconds / bare:.2f} times {ours.result['solves']} bare runs (<= 1.5); "
        f"floor {engine_seconds(*words) / bare:.2f}; {ours.seconds:.1f} s; {ours.megabytes:.0f} MB"
    )
    large = Path("large.nec").resolve()
    large.write_text(yagi5.read_text().replace(" 11 ", " 40 ").replace("EX 0 2 6", "EX 0 2 20"))
    one, two = (measure("optimize", large, "--maximize", YAGI, "--budget", 600, "--workers", n) for n in (1, 2))
    same = one.result["values"] == two.result["values"]
    print(
        f"200 segments, 600 designs: two workers {one.seconds / two.seconds:.2f} times as fast (>= 1.6); same: {same}"
    )


def methods() -> None:
    for deck, objective, z0 in (
        ("monopole", "f3", 50),
        ("monopole", "f3", 300),
        ("yagi3", YAGI, 50),
        ("yagi5", YAGI, 50),
    ):
        results = measure("compare", EXAMPLES / f"{deck}.nec", "--maximize", objective, "--z0", z0).result["results"]
        print(f"{deck}, {z0} ohms:", ", ".join(f"{r['method']} {r['objective']:.5g} ({r['solves']})" for r in results))


PARTS = (optimize, methods)
