"""The tree methods: zva against the yardstick, the cost of the witness, complete10, and growth with size."""

import time

import yardstick
from measuring import cost_of

import estimators as est

SECONDS = 1.5
# Network, terminals, q and a relative error. Links are drawn in file order, as the yardstick does.
AGAINST_YARDSTICK = (
    ("dodecahedron", ["0", "15"], 0.1, 1e-3),
    ("dodecahedron", ["0", "15"], 1e-3, 1e-4),
    ("grid20", ["0", "399"], 0.1, 3e-3),
)
EASY = (
    ("bridge", 0.01, 10**4),
    ("dodecahedron", 1e-3, 10**3),
    ("dodecahedron", 1e-3, 10**6),
    ("dodecahedron", 0.1, 10**4),
    ("complete10", 0.01, 10**4),
    ("grid10", 0.3, 10**3),
    ("grid20", 1e-4, 10**4),
    ("grid20", 0.1, 10**3),
)
REPEATS = 100
# Samples on the 20×20 and on the 63×63 grid.
GROWTH = {"zva": (20_000, 2000), "rvr": (1000, 10), "brd": (500, 6), "azvrd": (50, 2)}


def timed(problem: est.Problem, name: str, **limits: float) -> tuple[est.Result, float]:
    """CPU seconds, which other work on the machine disturbs least."""
    start = time.process_time()
    return est.estimate(problem, name, seed=1, **limits), time.process_time() - start


def against_yardstick() -> None:
    """The yardstick's time is worked out from its variance and its speed over a short run."""
    print("| `zva` on | q | Relative error | Seconds | Yardstick | Ratio |\n|---|--:|--:|--:|--:|--:|")
    for name, terminals, q, error in AGAINST_YARDSTICK:
        problem = est.Connectivity(est.load(yardstick.NETWORKS / f"{name}.csv").with_q(q), terminals)
        seconds, comparison = timed(problem, "zva", rel_error=error)[1], "– | –"
        if yardstick.available():
            plain = yardstick.run("zva", f"{name}.csv", q, SECONDS, *terminals)
            theirs = plain["seconds"] * (plain["std_error"] / plain["unreliability"] / error) ** 2
            comparison = f"{theirs:.2g} | {theirs / seconds:,.0f}×"
        print(f"| {name} | {q:g} | {error:g} | {seconds:.2g} | {comparison} |", flush=True)


class Unchecked(est.methods.Zva):
    witnessed = False


def witness() -> None:
    print(
        "\n| `zva` on | q | Samples | ms without the witness | With it | Ratio |\n|---|--:|--:|--:|--:|--:|"
    )
    for name, q, samples in EASY:
        problem, times = est.catalog.problem(name, q=q), [0.0, 0.0]
        for seed in range(REPEATS):
            for place, method in enumerate((Unchecked(), est.methods.Zva())):
                start = time.process_time()
                est.estimate(problem, method, samples=samples, seed=seed)
                times[place] += (time.process_time() - start) * 1e3 / REPEATS
        figures = f"{times[0]:.3g} | {times[1]:.3g} | {times[1] / times[0]:.2f}"
        print(f"| {name} | {q:g} | {samples:,} | {figures} |", flush=True)


def complete10() -> None:
    print("\n| 10⁶ samples, complete10, q = 0.01 | Seconds | Estimate of 1e-17 | RE |\n|---|--:|--:|--:|")
    problem = est.Connectivity(est.catalog.complete(10).with_q(0.01))
    for name in ("rvr", "brd", "azvrd"):
        result, seconds = timed(problem, name, samples=10**6)
        figures = f"{seconds:.2g} | {result.unreliability:.4g} | {result.relative_error:.2g}"
        print(f"| `{name}` | {figures} |", flush=True)


def seconds_a_sample(name: str, side: int, samples: int) -> float:
    network = est.catalog.grid(side).with_q(0.1)
    return timed(est.Connectivity(network, network.terminals), name, samples=samples)[1] / samples


def growth() -> None:
    """Ten times the links. A sample of zva may draw each once; the others find a cut for each node."""
    print("\n| Corner to corner, q = 0.1 | ms a sample, 20×20 | 63×63 | Ratio | MB added, 20×20 | 63×63 |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, counts in GROWTH.items():
        small, large = (
            cost_of(seconds_a_sample, name, side, samples, warm_up=(name, 3, 10))
            for side, samples in zip((20, 63), counts, strict=True)
        )
        times = f"{small.value * 1e3:.3g} | {large.value * 1e3:,.4g} | {large.value / small.value:.0f}"
        print(f"| `{name}` | {times} | {small.added_mb:.0f} | {large.added_mb:.0f} |", flush=True)
    print("\n| `zva` on 20×20, samples | MB added |\n|--:|--:|")
    for samples in (10**3, 10**5):
        cost = cost_of(seconds_a_sample, "zva", 20, samples, warm_up=("zva", 3, 10))
        print(f"| {samples:,} | {cost.added_mb:.0f} |")


def main() -> None:
    est.estimate(est.catalog.problem("bridge", q=0.1), "zva", samples=100)
    against_yardstick()
    witness()
    complete10()
    growth()


if __name__ == "__main__":
    main()
