"""Optimizing a user's deck."""

import statistics
from pathlib import Path

import necio
from benchmarks.measuring import EXAMPLES, YAGI, bare_nec2c, engine_seconds, measure


def optimize() -> None:
    """What a design costs around the engine, by the method that adds least of its own."""
    yagi5 = EXAMPLES / "yagi5.nec"
    words = ["optimize", yagi5, "--maximize", YAGI, "--method", "cfo"]
    deck = str(necio.read_deck(yagi5))
    runs = bare_nec2c(deck, 1500)  # half before and half after, as the machine's speed drifts
    ours = measure(*words, cores=1)
    bare = statistics.mean(runs + bare_nec2c(deck, 1500)) * ours.result["solves"]
    print(
        f"yagi5 by cfo on one core: {ours.seconds / bare:.2f} times {ours.result['solves']} bare runs (<= 1.5); "
        f"floor {engine_seconds(*words) / bare:.2f}; {ours.seconds:.1f} s; {ours.megabytes:.0f} MB"
    )


def workers() -> None:
    large = Path("large.nec").resolve()
    large.write_text((EXAMPLES / "yagi5.nec").read_text().replace(" 11 ", " 40 ").replace("EX 0 2 6", "EX 0 2 20"))
    for method, bar in (("surrogate", 1.5), ("cfo", 1.6)):
        words = ["optimize", large, "--maximize", YAGI, "--budget", 600, "--method", method]
        one, two = (measure(*words, "--workers", count) for count in (1, 2))
        same = one.result["values"] == two.result["values"]
        print(
            f"200 segments, 600 designs by {method}: two workers {one.seconds / two.seconds:.2f} times as fast "
            f"(>= {bar}); {one.seconds:.0f} s on one; same: {same}"
        )


def arrival() -> None:
    words = ["optimize", EXAMPLES / "yagi5.nec", "--maximize", YAGI]
    for cores in (1, 2):
        ours = measure(*words, "--budget", 300, cores=cores)
        cfo = measure(*words, "--method", "cfo", cores=cores)
        print(
            f"yagi5 on {cores} of the cores: {ours.result['objective']:.3f} (>= 10.70) in {ours.seconds:.1f} s, "
            f"{ours.seconds / cfo.seconds:.2f} (<= 0.5) of the time that cfo takes for {cfo.result['objective']:.3f}"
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


PARTS = (optimize, workers, arrival, methods)
