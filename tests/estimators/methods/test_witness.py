"""Crowds of cuts, the witness that sees them, and `auto` on one-way links."""

import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import estimators as est
from estimators.kernels.steps import finished
from estimators.kernels.wiring import wiring_of
from estimators.methods.witness import Witness, likely_cuts, peeling, splitting
from estimators.running import run as running
from estimators.running.run import Run
from examples.benchmarks import families
from tests import oracles
from tests.estimators.methods.test_risks import brute_force

# Computed by other programs.
CROWDS = {
    "crowd_ladders": 6.499984671696024e-10,
    "crowd_ladders_short": 4.425126456701408e-08,
    "crowd_routes": 3.66156516594585e-11,
    "crowd_routes_long": 1.528897259088975e-06,
}


def crowd(name):
    return est.Connectivity(est.load(oracles.ROOT / "tests" / "data" / f"{name}.csv"), ["r", "t"])


def with_arcs(problem, back=1.0):
    """Each link as two opposite arcs; the second has its q times `back`."""
    links = problem.network.links
    arcs = [(ln.source, ln.target, ln.q) for ln in links] + [
        (ln.target, ln.source, ln.q * back) for ln in links
    ]
    return problem.with_network(est.Network(arcs, directed=True))


def holds(result, truth, reaches=1.0):
    """Whether the truth is in the interval, stretched this many times."""
    low, high = (result.unreliability + reaches * (end - result.unreliability) for end in result.interval)
    return low * (1 - 1e-6) <= truth <= high * (1 + 1e-6)


def bits(result):
    return result.unreliability, result.std_error, result.interval, result.samples, result.warnings


@pytest.mark.parametrize("name", CROWDS)
@pytest.mark.parametrize("back", [None, 1.0, 1 + 1e-9], ids=["two-way", "paired arcs", "unpaired arcs"])
def test_auto_is_right_on_the_crowds(name, back):
    result = est.estimate(with_arcs(crowd(name), back) if back else crowd(name), samples=50, seed=1)
    assert 0.6 < result.unreliability / CROWDS[name] < 1.6
    assert holds(result, CROWDS[name], reaches=2) and not result.warnings


@pytest.mark.parametrize("family", ["wide crowds", "wide crowds, failing nodes", "wide crowds, one-way"])
def test_auto_is_right_on_crowds_that_no_scan_fits(family):
    problem, truth = families.WIDE[family](random.Random(6), False)
    result = est.estimate(problem, samples=30, seed=1)
    assert not result.exact and not result.warnings
    assert 0.6 < result.unreliability / truth < 1.6 and holds(result, truth, reaches=2)


@pytest.mark.parametrize("name", ["crowd_routes", "crowd_routes_long"])
@pytest.mark.parametrize(
    "method", ["zva", "rvr", "brd", "azvrd", est.methods.Frontier(budget=2), "turnip"], ids=str
)
def test_no_named_method_is_far_off_without_a_warning(name, method):
    for seed, samples in enumerate([10, 100, 1000]):
        result = est.estimate(crowd(name), method, samples=samples, seed=seed)
        assert result.warnings or 0.6 < result.unreliability / CROWDS[name] < 1.7


def test_a_contradicted_method_keeps_its_estimate_and_does_not_stop_on_rel_error():
    class Unchecked(est.methods.Zva):
        witnessed = False

    problem, settings = crowd("crowd_routes"), {"rel_error": 0.01, "samples": 2000, "seed": 3}
    assert est.estimate(problem, Unchecked(), **settings).stopped == "rel_error"
    result, alone = (
        est.estimate(problem, "zva", **settings),
        est.estimate(problem, Unchecked(), samples=2000, seed=3),
    )
    assert (result.unreliability, result.std_error) == (alone.unreliability, alone.std_error)
    assert result.stopped == "samples" and result.details["contradicted"]
    assert result.details["witness"] == pytest.approx(CROWDS["crowd_routes"], rel=0.4)
    assert result.unreliability < CROWDS["crowd_routes"] / 5 and holds(result, CROWDS["crowd_routes"], 1.2)


def test_a_contradicted_run_with_only_a_target_still_ends(monkeypatch):
    monkeypatch.setattr(running, "DEFAULT_SECONDS", 0.01)
    result = est.estimate(crowd("crowd_routes"), "zva", rel_error=0.01, seed=3)
    assert result.stopped == "seconds" and result.details["contradicted"]


@pytest.mark.parametrize("method", ["zva", "auto"])
def test_the_witness_says_the_same_on_any_workers(method):
    problem = (
        crowd("crowd_routes")
        if method == "zva"
        else families.WIDE["wide crowds, one-way"](random.Random(8), False)[0]
    )
    alone = bits(est.estimate(problem, method, samples=3000, seed=2))
    with ThreadPoolExecutor(2) as pool:
        for settings in ({"workers": 3}, {"executor": pool}):
            assert bits(est.estimate(problem, method, samples=3000, seed=2, **settings)) == alone


@pytest.mark.parametrize(("name", "q"), [("dodecahedron", 1e-3), ("grid10", 1e-9), ("complete10", 0.01)])
def test_one_population_settles_a_case_without_a_crowd(name, q, monkeypatch):
    monkeypatch.setattr(Witness, "look_again", lambda _: pytest.fail("The witness looked again."))
    for seed in range(5):
        result = est.estimate(est.catalog.problem(name, q=q), "zva", samples=1000, seed=seed)
        assert "witness" not in result.details


def tangled(seed, *, risks=False):
    """A small question with one-way links and, for some seeds, failing nodes."""
    problem, rng = (
        oracles.random_problem(seed, most_links=8, rarest=0.05, failing_nodes=seed % 3),
        random.Random(seed),
    )
    links = [replace(link, one_way=rng.random() < 0.5) for link in problem.network.links]
    links = [ln if rng.random() < 0.5 else replace(ln, source=ln.target, target=ln.source) for ln in links]
    network = problem.network.replace(links=links)
    if risks and len(links) > 1:
        members = rng.sample(range(len(links)), 2), rng.sample(network.nodes, seed % 2)
        network = network.with_risks([est.Risk("duct", 0.1, *members, hit=rng.choice([1, 0.5]))])
    return problem.with_network(network)


def test_auto_is_exact_on_small_one_way_networks():
    for problem in map(tangled, range(250)):
        result = est.estimate(problem)
        assert result.exact and result.unreliability == pytest.approx(
            oracles.brute_force(problem), rel=1e-12, abs=0
        )


def test_the_splitting_of_the_witness_is_unbiased():
    """Without its likely cuts, which would leave it next to nothing to sample here."""
    scores = []
    for seed in range(120):
        problem = tangled(seed, risks=True)
        problem = problem.with_network(problem.network.with_q(problem.network.q**2))
        if len(problem.terminals) > 1 and 0 < (truth := brute_force(problem)) < 0.9:
            run = Run.checked(seed=seed, samples=1)
            sampler = finished(Witness(problem, run).estimator())
            for known in (sampler.known, type(sampler.known)()):
                sampler.known = known
                *_, result = sampler.results(run)
                assert holds(result, truth, reaches=2.5)
            scores.append((result.unreliability - truth) / result.std_error)
    assert len(scores) > 30 and abs(sum(scores)) < 4 * len(scores) ** 0.5


def routes(count, length, q):
    """Plain routes side by side: length**count cuts, each of q**count."""
    link = families.Piece(est.Network([("s", "t", q)]), q)
    return families.joined([families.joined([link] * length, in_series=True)] * count, in_series=False)


def tiered(middle, deep):
    """A lone cut of 1e-14 and crowds of about these many times that, with a bypass around all three."""
    parts = [routes(1, 1, 1e-14), routes(4, 12, (middle * 1e-14) ** (1 / 4) / 12)]
    parts.append(routes(10, 60, (deep * 1e-14) ** (1 / 10) / 60))
    bypass = families.clique(6, Fraction(3, 4))
    network, truth = families.joined([families.joined(parts, in_series=True), bypass], in_series=False)
    return est.Connectivity(network, ["s", "t"]), truth


@pytest.mark.parametrize("deep", [1e-3, 1])
def test_the_witness_finds_a_crowd_that_a_larger_one_hides(deep):
    problem, truth = tiered(4, deep)
    for seed in range(3):
        witness = Witness(problem, Run.checked(seed=seed, samples=1))
        finished(witness.make_sure())
        result = witness.result()
        assert 0.6 < result.unreliability / truth < 1.6 and holds(result, truth, reaches=2)


def test_a_hidden_crowd_contradicts_zva_though_the_one_in_front_is_negligible():
    problem, truth = tiered(4, 1e-3)
    for seed in range(3):
        result = est.estimate(problem, "zva", samples=100, seed=seed)
        assert result.unreliability < truth / 2 and result.details["contradicted"]


def test_an_interval_gets_room_for_a_crowd_too_small_to_contradict_it():
    (problem, truth), without = tiered(1e-6, 0.1), tiered(1e-6, 1e-6)[1]
    blind = est.Result(unreliability=without, std_error=0.0, interval=(without, without * 1.001), samples=100)
    witness = Witness(problem, Run.checked(seed=1, samples=1))
    finished(witness.hear(blind))
    widened = witness.widened(blind)
    assert not holds(blind, truth) and holds(widened, truth) and widened.interval[1] < 1.5 * truth


def test_a_verdict_is_not_lost_when_the_time_ends_during_the_hearing(monkeypatch):
    """The first result passes with a light check. The time is up from the first population on."""
    problem, truth = tiered(1e-6, 0.6)
    late, look_again = [], Witness.look_again
    monkeypatch.setattr(Witness, "look_again", lambda self: late.append(True) or look_again(self))
    monkeypatch.setattr(Run, "out_of_time", lambda _: bool(late))
    for seed in range(3):
        late.clear()
        result = est.estimate(problem, "zva", seconds=600, seed=seed)
        assert result.unreliability < 0.8 * truth and (result.warnings or holds(result, truth, reaches=1.2))


@pytest.mark.parametrize("others", [0, 6])
def test_the_witness_sees_a_crowd_that_forms_in_a_scenario(others):
    calm, rough = (
        families.joined([routes(8, 5, q), routes(1, 1, 3e-14)], in_series=True) for q in (1e-4, 0.010099)
    )
    storm = est.Risk("storm", 0.01, range(40), hit=0.01)
    harmless = [est.Risk(f"breeze {n}", 0.1, [n], hit=1e-6) for n in range(others)]
    problem = est.Connectivity(calm.network.with_risks([*harmless, storm], exclusive=True), ["s", "t"])
    result = est.estimate(problem, "zva", samples=100, seed=1)
    assert result.details["contradicted"]
    assert result.details["witness"] == pytest.approx(0.99 * calm.u + 0.01 * rough.u, rel=0.5)


def test_layers_count_each_failure_once_whichever_links_are_made_perfect():
    scores = []
    for seed in range(120):
        problem = tangled(seed, risks=True)
        if len(problem.terminals) > 1 and 0 < (truth := brute_force(problem)) < 0.9:
            run, circuit = Run.checked(seed=seed, samples=1), wiring_of(problem).circuit()
            rng, layers = np.random.default_rng(seed), []
            for _ in range(3):
                layers.append(splitting.Descent(circuit, 2, run.rng(2), fewest_levels=100))
                layers[-1].levels = [0.5, 1.0]
                circuit = peeling.made_perfect(circuit, rng.random(len(circuit.rate)) < 0.2)
            *_, result = splitting.SplittingSampler(layers, likely_cuts.LikelyCuts()).results(run)
            scores.append((result.unreliability - truth) / result.std_error)
    assert len(scores) > 30 and max(map(abs, scores)) < 5 and abs(sum(scores)) < 4 * len(scores) ** 0.5


@pytest.mark.parametrize(("q", "greedy"), [(0.02, True), (1e-5, False)])
def test_the_directed_zva_agrees_with_the_two_way_value(q, greedy, monkeypatch):
    monkeypatch.setattr(likely_cuts, "_FEWEST_WIRES_FOR_GREED", 0 if greedy else 10**6)
    grid = oracles.problem("grid10", ["11", "88"], q)
    result = est.estimate(with_arcs(grid, 1 + 1e-9), rel_error=0.01, samples=10**6, seed=1)
    assert "zva" in result.notes[-1] and result.stopped == "rel_error"
    assert holds(result, est.estimate(grid, "exact").unreliability, reaches=2)


def test_auto_keeps_zva_off_a_crowd_of_one_percent():
    """Left to itself, zva stops at 0.1% with half of this crowd unseen."""

    def strip(length, q):
        rails = [((row, at), (row, at + 1)) for row in (0, 1) for at in range(length - 1)]
        rungs = [((0, at), (1, at)) for at in range(length)]
        ends = [pair for row in (0, 1) for pair in (("s", (row, 0)), ((row, length - 1), "t"))]
        network = est.Network(rails + rungs + ends, directed=True).with_q(q)
        return families.Piece(network, families.solved(est.Connectivity(network, ["s", "t"])).truth)

    many = families.joined([families.joined([strip(4, 0.01)] * 3, in_series=True)] * 4, in_series=False)
    chain = families.joined([many, strip(2, (many.u / 0.03) ** 0.5)], in_series=True)
    network, truth = families.joined([chain, strip(2, 0.3)], in_series=False)
    for seed in range(3):
        result = est.estimate(est.Connectivity(network, ["s", "t"]), samples=20_000, seed=seed)
        assert "splitting" in result.notes[-1] and holds(result, truth, reaches=1.5)


def test_a_large_network_has_an_estimate_before_any_reduction():
    grid = est.catalog.grid(52).with_q(1e-4)
    first = next(est.stream(est.Connectivity(grid, grid.terminals), seed=1))
    assert "first estimate" in first.notes[0] and first.unreliability == pytest.approx(2e-8, rel=0.1)


def test_auto_has_a_guess_even_if_the_time_ends_at_once():
    cancel = est.Cancel()
    cancel.timed_out = True
    cancel.set()
    problem = oracles.problem("grid20", ["0", "399"], 1e-3)
    (guess,) = filter(None, est.methods.Auto().run(problem, Run.checked(cancel=cancel)))
    assert guess.interval == pytest.approx((1e-6, 1)) and guess.unreliability == pytest.approx(2e-6, rel=1e-5)
