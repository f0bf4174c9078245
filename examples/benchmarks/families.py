"""Random questions with known answers, in families that strain estimators in different ways.

Small ones are solved by `exact`. Wide ones are built from pieces in series and in parallel, so that their
answer follows from those of the pieces by formula, while no scan of the whole fits.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

import estimators as est

SHAPES = ("grid", "regular", "small world", "ladder", "ring with chords", "bottleneck")
RARITIES = (0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-5, 1e-9)


class Case(NamedTuple):
    problem: est.Connectivity
    truth: float


def solved(problem: est.Connectivity) -> Case:
    result = est.estimate(problem, "exact")
    assert result.exact
    return Case(problem, result.unreliability)


def plain_graph(rng: random.Random, shape: str) -> nx.Graph:
    seed = rng.randrange(2**30)
    if shape == "grid":
        return nx.grid_2d_graph(rng.randint(3, 6), rng.randint(3, 6))
    if shape == "wide grid":
        return nx.grid_2d_graph(11, rng.randint(12, 13))
    if shape == "regular":
        return nx.random_regular_graph(rng.randint(3, 4), 2 * rng.randint(4, 11), seed)
    if shape == "small world":
        return nx.connected_watts_strogatz_graph(rng.randint(8, 20), 4, 0.5, seed=seed)
    if shape == "ladder":
        return nx.ladder_graph(rng.randint(4, 20))
    if shape == "wheel":
        return nx.wheel_graph(rng.randint(6, 40))
    if shape == "hubs":
        graph = nx.complete_bipartite_graph(rng.randint(2, 4), rng.randint(5, 15))
    elif shape == "ring with chords":
        graph = nx.cycle_graph(rng.randint(10, 40))
    else:
        sizes = [10, 10] if shape == "bottleneck" else [rng.randint(4, 6) for _ in range(rng.randint(3, 6))]
        blob = partial(nx.random_regular_graph, 4, seed=rng) if shape == "bottleneck" else nx.complete_graph
        graph, start = nx.disjoint_union_all([blob(size) for size in sizes]), 0
        for size, following in pairwise(sizes):
            for _ in range(rng.randint(2, 4)):
                graph.add_edge(start + rng.randrange(size), start + size + rng.randrange(following))
            start += size
        return graph
    graph.add_edges_from(rng.sample(list(graph), 2) for _ in range(rng.randint(0, 8)))
    return graph


def shaped_problem(
    shapes: Sequence[str], rng: random.Random, even: bool, q_law: str = "usual"
) -> est.Connectivity:
    """Links are shuffled. By `q_law`, q is within three decades, spread over ten, or partly near 1."""
    links = list(nx.convert_node_labels_to_integers(plain_graph(rng, rng.choice(shapes))).edges)
    rng.shuffle(links)
    top, decades = rng.choice(RARITIES), 0 if even else rng.choice([0, 1, 3])
    chances = [top * 10 ** -rng.uniform(0, decades) for _ in links]
    if q_law == "spread" and not even:
        chances = [0.5 * 10 ** -rng.uniform(0, 10) for _ in links]
    elif q_law == "near 1":
        high = 1 - 10 ** -rng.uniform(0.3, 4)
        chances = [high if even or rng.random() < 0.25 else q for q in chances]
    network = est.Network([(a, b, q) for (a, b), q in zip(links, chances, strict=True)])
    terminals = rng.choice([2, 2, 4, len(network.nodes)])
    return est.Connectivity(network, rng.sample(network.nodes, terminals))


def shaped(shapes: Sequence[str], rng: random.Random, even: bool, q_law: str = "usual") -> Case:
    return solved(shaped_problem(shapes, rng, even, q_law))


class Piece(NamedTuple):
    """A network between the nodes "s" and "t", and the probability that s does not reach t."""

    network: est.Network
    u: float


def piece(rng: random.Random, q: float, extra: str = "", *, small: bool = False) -> Piece:
    """A strip that no series or parallel reduction undoes, with `extra` features."""
    rows, length = rng.choice([2, 2, 3]), rng.randint(3, 12)
    if small or extra == "one-way":
        rows, length = 2, 2 if small else rng.randint(3, 5)
    graph = nx.grid_2d_graph(rows, length)
    pairs = [*graph.edges, *(("s", (row, 0)) for row in range(rows))]
    pairs += [((row, length - 1), "t") for row in range(rows)]
    network = est.Network(pairs, directed=extra == "one-way").with_q(q)
    if extra == "failing nodes":
        network = network.with_node_q({node: q * rng.random() for node in graph})
    if extra == "risks":
        ducts = [
            est.Risk(
                f"duct {n}", q * q * rng.random(), rng.sample(range(len(pairs)), 2), hit=rng.choice([1, 0.7])
            )
            for n in range(3)
        ]
        network = network.with_risks(ducts)
    return Piece(network, solved(est.Connectivity(network, ["s", "t"])).truth)


def clique(size: int, q: Fraction) -> Piece:
    """Sum over the k nodes that s reaches: they are connected, and cut off from the rest."""
    connected = {1: Fraction(1)}
    for n in range(2, size):
        connected[n] = 1 - sum(
            math.comb(n - 1, k - 1) * connected[k] * q ** (k * (n - k)) for k in range(1, n)
        )
    u = sum(math.comb(size - 2, k - 1) * connected[k] * q ** (k * (size - k)) for k in range(1, size))
    return Piece(est.Network(combinations(["s", "t", *range(size - 2)], 2)).with_q(float(q)), float(u))


def joined(pieces: Sequence[Piece], *, in_series: bool) -> Piece:
    links, node_q, risks = [], {}, []
    for number, (network, _) in enumerate(pieces):
        names = {node: f"{number}.{node}" for node in network.nodes} | {"s": "s", "t": "t"}
        if in_series:
            names |= {
                "s": f"{number}" if number else "s",
                "t": f"{number + 1}" if pieces[number + 1 :] else "t",
            }
        for risk in network.risks:
            risks.append(
                replace(risk, name=f"{number}.{risk.name}", links=[len(links) + n for n in risk.links])
            )
        links += [
            replace(link, source=names[link.source], target=names[link.target]) for link in network.links
        ]
        node_q |= {names[node]: q for node, q in network.node_q.items()}
    chances = [part.u for part in pieces]
    u = -math.expm1(sum(math.log1p(-u) for u in chances)) if in_series else math.prod(chances)
    return Piece(est.Network(links, node_q=node_q, risks=risks), u)


def crowd(
    rng: random.Random, even: bool, *, strips: tuple[int, int], extra: str = "", wide: bool = False
) -> Case:
    """Strips side by side, whose many cuts are from a thirtieth to a hundred times one likely cut in series.

    Half have a bypass around both, so that no node parts the crowd from the likely cut. A `wide` one
    always has, and its bypass is a clique.
    """
    q = rng.choice([0.1, 0.03, 1e-2, 1e-3])
    kinds = [piece(rng, q, extra) for _ in range(2)]
    strands = [
        joined(rng.choices(kinds, k=rng.choice([1, 1, 2])), in_series=True)
        for _ in range(rng.randint(*strips))
    ]
    whole = joined(strands, in_series=False)
    if not even:
        weak_q = math.sqrt(whole.u / 2 / 10 ** rng.uniform(-1.5, 2))
        whole = joined(rng.sample([whole, piece(rng, min(weak_q, 0.5), small=True)], 2), in_series=True)
    if wide:
        whole = joined([whole, clique(18, Fraction(rng.choice([2, 3]), 4))], in_series=False)
    elif rng.random() < 0.5:
        whole = joined([whole, piece(rng, q, extra, small=True)], in_series=False)
    return shuffled(rng, whole)


def shuffled(rng: random.Random, whole: Piece) -> Case:
    order = rng.sample(range(len(whole.network.links)), len(whole.network.links))
    network = whole.network.replace(links=[whole.network.links[place] for place in order])
    return Case(est.Connectivity(network, ["s", "t"]), whole.u)


def strips_worth(rng: random.Random, u: float, count: int, extra: str) -> Piece:
    """Equal strips side by side, with q tuned so that they fail with roughly this probability."""
    state, q = rng.getstate(), 0.05
    for _ in range(4):
        rng.setstate(state)
        strip = piece(rng, q, extra)
        q = min(0.4, q * (u ** (1 / count) / strip.u) ** 0.45)
    return joined([strip] * count, in_series=False)


def tiers(rng: random.Random, _even: bool, extra: str = "") -> Case:
    """A few likely cuts, a crowd and a far larger crowd, all of comparable weight, in series and bypassed."""
    u = 10 ** -rng.uniform(4, 14)
    parts = [piece(rng, math.sqrt(u / 2), small=True)]
    for count in (rng.randint(2, 4), rng.randint(6, 12)):
        parts.append(strips_worth(rng, u * 10 ** rng.uniform(-2.5, 1), count, extra))
    rng.shuffle(parts)
    chain, bypass = joined(parts, in_series=True), clique(18, Fraction(rng.choice([2, 3]), 4))
    return shuffled(rng, joined([chain, bypass], in_series=False))


def layers(rng: random.Random, _even: bool) -> Case:
    """An arc from each node of a layer to each of the next. How many are reached is a Markov chain."""
    widths = [rng.randint(6, 12) for _ in range(rng.randint(3, 8))]
    nodes = [["s"], *([f"{at}.{n}" for n in range(width)] for at, width in enumerate(widths)), ["t"]]
    usual, reached, links = rng.choice([0.5, 0.3, 0.1, 0.01]), np.array([0.0, 1.0]), []
    for tails, heads in pairwise(nodes):
        q, count = min(0.9, usual * 10 ** rng.uniform(-0.5, 0.3)), len(heads)
        links += [est.Link(tail, head, q, one_way=True) for tail in tails for head in heads]
        missed = q ** np.arange(len(reached))
        laws = [math.comb(count, n) * (1 - missed) ** n * missed ** (count - n) for n in range(count + 1)]
        reached = np.array(laws) @ reached
    return shuffled(rng, Piece(est.Network(links), float(reached[0])))


def storm(rng: random.Random, _even: bool) -> Case:
    """A crowd that matters only in one scenario, in series with a few likely cuts, and bypassed."""
    count, hit, state = rng.randint(3, 7), rng.choice([0.1, 0.03, 0.01]), rng.getstate()
    calm = joined([piece(rng, hit / 100)] * count, in_series=False)
    rng.setstate(state)
    rough = joined([piece(rng, 1 - (1 - hit / 100) * (1 - hit))] * count, in_series=False)
    chance = 10 ** -rng.uniform(1, 4)
    weak = piece(rng, min(0.5, math.sqrt(chance * rough.u / 2 / 10 ** rng.uniform(-1.5, 2))), small=True)
    without, within = (
        joined([joined([strips, weak], in_series=True), clique(18, Fraction(3, 4))], in_series=False)
        for strips in (calm, rough)
    )
    scenario = est.Risk("storm", chance, list(range(len(calm.network.links))), hit=hit)
    network = without.network.with_risks([scenario], exclusive=True)
    return shuffled(rng, Piece(network, (1 - chance) * without.u + chance * within.u))


Family = Callable[[random.Random, bool], Case]
# Every method is tried on these.
SMALL: dict[str, Family] = {
    "usual": partial(shaped, SHAPES),
    "wheels": partial(shaped, ["wheel"]),
    "hubs": partial(shaped, ["hubs"]),
    "chains of blobs": partial(shaped, ["blobs"]),
    "q over ten decades": partial(shaped, SHAPES, q_law="spread"),
    "q near 1": partial(shaped, SHAPES, q_law="near 1"),
    "crowds": partial(crowd, strips=(2, 4)),
    "crowds with risks": partial(crowd, strips=(1, 2), extra="risks"),
}
# `auto` would solve those exactly, and is tried on these.
WIDE: dict[str, Family] = {
    "wide grids": partial(shaped, ["wide grid"]),
    "wide grids, q over ten decades": partial(shaped, ["wide grid"], q_law="spread"),
    "wide grids, q near 1": partial(shaped, ["wide grid"], q_law="near 1"),
    "wide crowds": partial(crowd, strips=(3, 8), wide=True),
    "wide crowds, failing nodes": partial(crowd, strips=(3, 8), extra="failing nodes", wide=True),
    "wide crowds, one-way": partial(crowd, strips=(5, 12), extra="one-way"),
    "wide crowds with risks": partial(crowd, strips=(3, 6), extra="risks", wide=True),
    "wide tiers": tiers,
    "wide tiers, failing nodes": partial(tiers, extra="failing nodes"),
    "wide tiers with risks": partial(tiers, extra="risks"),
    "one-way layers": layers,
    "a crowd in a scenario": storm,
}
