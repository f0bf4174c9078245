"""Populations for the ways to fail that a crowd hides from the first.

Early on, a crowd of very unlikely cuts can outnumber all else so heavily that a population holds nothing
else, even if the crowd later fades. So the links of that crowd are made perfect, and another population
starts. The first then counts only the states that those links would mend. Nothing is counted twice or left
out, whichever links are chosen.
"""

import math
from collections.abc import Generator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...kernels import population
from ...kernels.compiling import Flags, Ints
from ...kernels.population import FORWARD, Circuit
from ...running.run import Run
from .likely_cuts import LikelyCuts
from .splitting import LANE_BITS, Descent

MOST_LAYERS = 5
# A population that finds less than this share of what is known to be there has lost something.
LOST = 1 / 8
# States that are ever less than this share of a population are easily lost.
_SCARCE = 0.05
# A layer is worth its work from this share of the whole on.
_NEGLIGIBLE = 3e-3
# One population is hardly ever too low by this factor.
_NOISE = 100
# Cuts that cost this much less than the median one are of another kind than the crowd.
_SPREAD = 3.0
# A region is the crowd's own if its cuts cross it nearly as often as any.
_NEARLY = 0.8


def peel(first: Descent, known: LikelyCuts, run: Run) -> Generator[None, None, tuple[list[Descent], float]]:
    """The placed population `first` and those that find what it loses, and the work of looking for them."""
    layers, total, work = [first], max(first.mass(), known.probability, 1e-320), 0.0
    needed = 1
    while len(layers) < MOST_LAYERS:
        crowd = _crowd_of(layers[-1], known.foremost_links)
        descent = layers[-1].sibling(made_perfect(layers[-1].circuit, crowd))
        if not crowd.any() or not population.can_fail(descent.circuit, descent.states):
            break
        yield from descent.place_levels(run, floor=_NEGLIGIBLE * total / _NOISE)
        layers.append(descent)
        found, scarcest = descent.mass(), _least_share(descent, layers[needed - 1])
        work += descent.work
        share = max(found, known.foremost_probability) / total
        if scarcest < _SCARCE and share > max(3 * scarcest, _NEGLIGIBLE):
            needed, total = len(layers), max(total, found)
        elif found > LOST * known.foremost_probability:
            break
    return layers[:needed], work


def _crowd_of(descent: Descent, spared: Ints) -> Flags:
    """The causes in the usual cuts of the later levels, but for those that other cuts may need too.

    Those are the `spared` ones, and those of a region that the crowd's cuts cross only now and then.
    """
    region = _regions(descent.circuit, spared)
    seen, crossings = np.zeros(len(region), np.bool_), np.zeros(region.max() + 1)
    for level in descent.sightings[len(descent.sightings) // 3 :]:
        lanes = level.lanes & LANE_BITS[level.cost > np.median(level.cost) - _SPREAD].sum()
        seen[level.causes[lanes != 0]] = True
        crossed = np.zeros(len(crossings), np.uint64)
        np.bitwise_or.at(crossed, region[level.causes], lanes)
        crossings[crossed != 0] += (crossed[crossed != 0, None] & LANE_BITS != 0).sum(axis=1)
    crossings[0] = 0
    return seen & (crossings > _NEARLY * crossings.max())[region]


def _regions(circuit: Circuit, spared: Ints) -> Ints:
    """Number each cause by its piece of the network without the spared ones, which get 0.

    The source and a lone terminal join no pieces, as ways that merely lie side by side all meet there.
    """
    nodes = circuit.first.shape[1] - 1
    tails = np.repeat(np.arange(nodes), np.diff(circuit.first[FORWARD]))
    heads, causes = circuit.other[FORWARD], circuit.cause[FORWARD]
    walls = [circuit.order[0], *circuit.terminals[: len(circuit.terminals) == 1]]
    at_tail, at_head = np.isin(tails, walls), np.isin(heads, walls)
    joins = ~(np.isin(causes, spared) | at_tail | at_head)
    matrix = csr_array((np.ones(joins.sum()), (tails[joins], heads[joins])), (nodes, nodes))
    region = np.zeros(len(circuit.rate), np.int64)
    region[causes] = 1 + connected_components(matrix, directed=False)[1][np.where(at_tail, heads, tails)]
    region[spared] = 0
    return region


def made_perfect(circuit: Circuit, causes: Flags) -> Circuit:
    never = np.uint32(len(circuit.rate) - 1)
    return circuit._replace(cause=np.where(causes[circuit.cause], never, circuit.cause))


def _least_share(part: Descent, whole: Descent) -> float:
    """Of the states that fail in `whole`, those that fail in `part`, at the time when they are fewest."""
    times, logs = np.array(whole.course).T
    ratios = [log - np.interp(time, times, logs) for time, log in part.course if time <= whole.time]
    return math.exp(min(ratios))
