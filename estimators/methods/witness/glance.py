"""The first, small population: which cuts the failures have, and which scenario is worth following."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

from ...kernels.compiling import Floats, Words
from ...kernels.population import Circuit, most_in_dear_cuts
from ...kernels.wiring import Wiring, wiring_of
from ...model.problems import Connectivity
from ...running.run import Run
from .likely_cuts import LikelyCuts, likely_cuts
from .peeling import LOST, peel
from .splitting import ROUGHLY_SETTLED, Ending, end_together, on_the_way, placed

MOST_SCENARIOS = 4
# Cuts below this share of the estimate are hidden from a guide.
HIDDEN = 1e-4
_FEWEST_LANES = 4


class Glance(NamedTuple):
    """`midway` has the mass and cost of the states at each level before the `ending`."""

    ending: Ending
    midway: tuple[Floats, Floats]

    def in_cuts_below(self, probability: float) -> float:
        """Roughly the unreliability that is due to cuts less likely than this."""
        least_cost, ending = -math.log(max(probability, 1e-320)), self.ending
        at_last = most_in_dear_cuts(ending.mass.reshape(1, -1), ending.cost.reshape(1, -1), least_cost, 0)
        return max(most_in_dear_cuts(*self.midway, least_cost, _FEWEST_LANES), at_last)


def take_glance(
    wiring: Wiring, circuit: Circuit, expected: float, rng: Words, run: Run
) -> Generator[None, None, Glance]:
    """One population, or more if it has lost most of the `expected` unreliability."""
    layers = [first := (yield from placed(circuit, rng, run, ROUGHLY_SETTLED))]
    ending = first.end(LikelyCuts())
    if ending.counted < LOST * expected:
        known = yield from likely_cuts(wiring, max(first.work / 2, 1e6), run)
        layers, _ = yield from peel(first, known, run)
        ending = end_together(layers, LikelyCuts())
    return Glance(ending, on_the_way(layers))


def with_one_scenario(problem: Connectivity) -> list[Wiring]:
    """For each of the largest scenarios, the problem with that one alone, which fails no more often."""
    network = problem.network
    scenarios = [risk for risk in network.risks if risk.exclusive and risk.matters]
    largest = sorted(scenarios, key=lambda risk: -risk.q * (len(risk.links) + len(risk.nodes)))
    others = [risk for risk in network.risks if not risk.exclusive]
    return [
        wiring_of(problem.with_network(network.replace(risks=[*others, scenario])), scenarios=True)
        for scenario in largest[:MOST_SCENARIOS]
    ] or [wiring_of(problem)]


def most_crowded(
    wirings: Sequence[Wiring], estimate: float, rng: Words, run: Run
) -> Generator[None, None, tuple[Wiring, Glance]]:
    """The one that has the most in hidden cuts."""
    seen = []
    for wiring in wirings:
        seen.append((wiring, (yield from take_glance(wiring, wiring.circuit(), 0.0, rng, run))))
    return max(seen, key=lambda each: each[1].in_cuts_below(HIDDEN * estimate))
