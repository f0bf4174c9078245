"""Unguided splitting: the unreliability beyond the likely cuts, from populations of failed states.

A way to fail that has probability p has at least p^t at time t, and a crowd of cuts far more. So the earlier
the time, the more a crowd stands out, and splitting, which starts at time 0, meets crowds first. What it can
lose is a lone likely cut. Those are added exactly, and the states that end in one are not counted.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ...kernels import population
from ...kernels.compiling import Bytes, Floats, Ints, Words
from ...kernels.population import Circuit, Population
from ...model.result import Result
from ...running.batches import Batch, tallies
from ...running.intervals import NO_FAILURE, UNSEEN, Assessment, assess_weights
from ...running.run import Run
from ...running.tally import Tally
from ..base import Sampler, tally_of
from .likely_cuts import LikelyCuts

LANES = 64
FEWEST_ROWS, MOST_ROWS = 2, 16
# The share of states that should outlast a level. Near it, work × variance is least.
SURVIVING = 0.35
# A population has about one independent line of descent in this many states.
STATES_A_LINE = 16
FEWEST_POPULATIONS = 24
# Populations are skewed, and Student's interval over a few dozen held in only 9 runs of 10.
CAUTION = 1.4
# A population ends early once at most this share of its states could outlast their cuts.
ROUGHLY_SETTLED, SETTLED = 1 / 8, 1 / 48
ROUGH_START = "This is a first, rough estimate. Run longer."
_MOST_WORK = 2e8
_WORK_A_LEVEL = 2e4
LANE_BITS = np.uint64(1) << np.arange(LANES, dtype=np.uint64)


class Ending(NamedTuple):
    """The states of one population at its last level.

    Each stands for a `mass` of the unreliability, and has a cut of this `cost`. The mass of those that end
    in a likely cut is not `counted`. The share `doubled` could have outlasted the repair of their cut.
    """

    mass: Floats
    cost: Floats
    counted: float
    doubled: float
    work: float


class Sighting(NamedTuple):
    """The cuts of 64 states at one level: their `cost`, and which `lanes` have each of these `causes`."""

    chance: float
    time: float
    cost: Floats
    causes: Ints
    lanes: Words


class Descent:
    """One population on its way from time 0. If it ends before 1, only the cuts that stay down count.

    One that places its own levels stops after `fewest_levels`, once at most the share `most_doubled` of its
    states could outlast their cuts. Its `course` has the time and the logarithm of the chance at each step.
    """

    def __init__(
        self, circuit: Circuit, rows: int, rng: Words, most_doubled: float = 0.0, fewest_levels: int = 0
    ) -> None:
        self.circuit, self.rng = circuit, rng
        self._most_doubled, self._fewest_levels = most_doubled, fewest_levels
        self.states: Population = population.new_population(circuit, rows)
        self.time, self.chance, self.work = 0.0, 1.0, 0.0
        self.levels: list[float] = []
        self.course = [(0.0, 0.0)]
        self.sightings: list[Sighting] = []

    def sibling(self, circuit: Circuit) -> "Descent":
        return Descent(circuit, len(self.states.down), self.rng, self._most_doubled, self._fewest_levels)

    def attempt(self, time: float) -> float:
        """The share of the states that still fail at this time."""
        survivors, work = population.advance(self.circuit, self.states, self.time, time, self.rng)
        self.work += work + _WORK_A_LEVEL
        return survivors / (LANES * len(self.states.down))

    def accept(self, time: float, share: float) -> None:
        self.time, self.chance = time, self.chance * share
        if 0 < share < 1:
            self.work += population.refill(self.states, self.rng)
            if time < 1:
                self.work += population.stir(self.circuit, self.states, self.rng)

    def is_settled(self) -> bool:
        """Whether nearly every state now fails by one cut alone, and so lasts as long as that cut."""
        rows = min(len(self.states.down), FEWEST_ROWS)
        allowed = self._most_doubled * LANES * rows
        for row in range(rows):
            allowed -= self._find_cuts(row, cost := np.empty(LANES))
            if row == 0:
                causes = self.states.kept.nonzero()[0]
                self.sightings.append(
                    Sighting(self.chance, self.time, cost, causes, self.states.kept[causes])
                )
            if allowed < 0:
                return False
        return True

    def place_levels(self, run: Run, floor: float = 0.0) -> Generator[None, None, None]:
        """Go down to time 1, or until settled or less likely than `floor`, and note the `levels`."""
        finite = self.circuit.rate[self.circuit.rate < np.inf]
        step = 0.7 / max(float(finite.sum()) / max(len(finite), 1), 1e-3)
        states, reported = self.states, 0.0
        while self.time < 1 and self.chance > max(floor, 1e-320):
            time = min(self.time + step, 1.0)
            before = states.down.copy(), states.reached.copy()
            share = self.attempt(time)
            run.check()
            if self.work > reported + 2e7:
                reported = self.work
                yield None
            if share < SURVIVING / 4 and step > 1e-9:
                states.down[:], states.reached[:] = before
                step = (time - self.time) / (2 if share else 4)
                continue
            self.accept(time, share)
            self.course.append((time, math.log(max(self.chance, 1e-320))))
            step *= min(math.log(SURVIVING) / math.log(min(max(share, 0.01), 0.99)), 2.0)
            if share < 0.9:
                self.levels.append(time)
                if time < 1 and self.is_settled() and len(self.levels) > self._fewest_levels:
                    return
        if self.levels[-1:] != [self.time]:
            self.levels.append(self.time)

    def end(self, known: LikelyCuts, below: Circuit | None = None) -> Ending:
        """States that also fail in the circuit `below` are left to the population of that one."""
        rows, left = len(self.states.down), 1 - self.time
        cost, doubled = np.zeros((rows, LANES)), 0
        in_known, in_below = np.zeros((2, rows, 1), np.uint64)
        visited = np.empty(len(known.terms.parent), np.uint64)
        for row in range(rows if self.chance > 0 else 0):
            doubled += self._find_cuts(row, cost[row])
            if len(visited) or below:
                population.run_out(self.circuit, self.states, row, left, self.rng)
                terms: Any = tuple(known.terms)
                in_known[row] = population.in_terms(self.states.trial_down, terms, visited)
                self.work += 3 * len(known.terms.links) + 5 * len(self.circuit.rate)
            if below:
                in_below[row], work = population.failing_in(below, self.states)
                self.work += work
        mass = self.chance / cost.size * np.exp(-left * cost)
        if below:
            mass *= in_below & LANE_BITS == 0
        counted = float(mass[in_known & LANE_BITS == 0].sum())
        return Ending(mass, cost, counted, doubled / cost.size * (left > 0), self.work + 2 * _WORK_A_LEVEL)

    def mass(self) -> float:
        return self.end(LikelyCuts()).counted

    def _find_cuts(self, row: int, costs: Floats) -> int:
        doubled, work = population.find_cuts(self.circuit, self.states, row, costs, self.rng)
        self.work += work
        return doubled


def placed(
    circuit: Circuit, rng: Words, run: Run, most_doubled: float, fewest_levels: int = 0
) -> Generator[None, None, Descent]:
    """A small population that has placed its own levels."""
    descent = Descent(circuit, FEWEST_ROWS, rng, most_doubled, fewest_levels)
    yield from descent.place_levels(run)
    return descent


def on_the_way(layers: Sequence[Descent]) -> tuple[Floats, Floats]:
    """The `mass` and `cost` of an `Ending` at each level passed. A small crowd shows only midway."""
    levels = [level for layer in layers for level in layer.sightings]
    cost = np.array([level.cost for level in levels]).reshape(-1, LANES)
    chance, time = np.array([level[:2] for level in levels]).reshape(-1, 2).T[:, :, None]
    return chance / LANES * np.exp((time - 1) * cost), cost


def end_together(layers: Sequence[Descent], known: LikelyCuts) -> Ending:
    """Each of these populations must fail in no more states than the one before."""
    if len(layers) == 1:
        return layers[0].end(known)
    lower = [*(layer.circuit for layer in layers[1:]), None]
    mass, cost, counted, doubled, work = zip(*map(Descent.end, layers, repeat(known), lower), strict=True)
    mean_doubled = np.average(doubled, weights=counted) if any(counted) else 0.0
    return Ending(np.concatenate(mass), np.concatenate(cost), sum(counted), float(mean_doubled), sum(work))


class SplittingSampler(Sampler):
    """One draw repeats the placed `layers`, and its value is the unreliability outside the `known` cuts."""

    first_batch = 1
    # What it may have lost besides.
    slack = 0.0

    def __init__(self, layers: Sequence[Descent], known: LikelyCuts) -> None:
        self.plan, self.known = [(layer.circuit, layer.levels) for layer in layers], known
        levels = [len(layer.levels) for layer in layers]
        affordable = _MOST_WORK / (150 * len(layers[0].circuit.rate) * sum(levels))
        self.rows = int(max(min(max(levels) / 3, affordable, MOST_ROWS), FEWEST_ROWS))

    def descend(self, rng: Words, cancel: Bytes) -> Ending:
        layers = []
        for circuit, levels in self.plan:
            layers.append(descent := Descent(circuit, self.rows, rng))
            for time in levels:
                descent.accept(time, 0.0 if cancel[0] else descent.attempt(time))
                if descent.chance == 0:
                    break
        return end_together(layers, self.known)

    def draw(self, count: int, rng: Words, cancel: Bytes) -> Batch[Tally]:
        endings = [self.descend(rng, cancel) for _ in range(count)]
        return Batch(tally_endings(endings), sum(ending.work for ending in endings))

    def assess(self, tally: Tally) -> Assessment:
        known, count, rest = self.known.probability, tally.count, tally.mean
        (low, high), warnings = assess_weights(tally, unseen=0.7 / count) if rest else ((0.0, 0.0), ())
        low, high = (max(rest + CAUTION * (end - rest), 0.0) for end in (low, high))
        unseen = UNSEEN * STATES_A_LINE / (count * self.rows * LANES) * max(tally.sums["mass"] / count, known)
        high += unseen + 2 * rest * tally.sums["doubled"] / count
        if count < FEWEST_POPULATIONS / 4:
            # Too few for a variance; one population is seldom off by this factor.
            low, high, warnings = rest / 4, 4 * rest + unseen, (ROUGH_START,)
        elif high < known / 4:
            warnings = ()
        if known + rest == 0:
            high, warnings = 1.0, (NO_FAILURE,)
        return Assessment(
            (min(known * (1 - 1e-12) + low, 1.0), min(known + high + self.slack, 1.0)), warnings
        )

    def result(self, tally: Tally) -> Result:
        result = super().result(tally)
        return replace(result, unreliability=min(self.known.probability + tally.mean, 1.0))

    def results(self, run: Run) -> Iterator[Result]:
        """Each state counts as a sample, but even a short run draws enough populations for an interval."""
        size = self.rows * LANES
        wanted = run.samples and max(-(-run.samples // size), FEWEST_POPULATIONS)
        with closing(tallies(self, replace(run, samples=wanted))) as totals:
            for tally in totals:
                samples = (
                    run.samples * tally.count // wanted if run.samples and wanted else tally.count * size
                )
                yield replace(self.result(tally), samples=samples)


def tally_endings(endings: Sequence[Ending]) -> Tally:
    sums = {
        "mass": sum(float(ending.mass.sum()) for ending in endings),
        "doubled": sum(ending.doubled for ending in endings),
    }
    return tally_of((ending.counted for ending in endings), sums)
