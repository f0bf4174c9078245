"""When the witness speaks, and how much work it may take.

One small population is always drawn. If its states fail by cuts that a guide would find, that is all.
Otherwise more are drawn, until they contradict the estimate, agree with it, or have used their share of the
work. Until the time is up, every choice rests on counted work and on the results heard, so it is the same on
any workers.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from ...model.errors import Cancelled
from ...model.features import PLAIN_CONNECTIVITY, Feature
from ...model.problems import Connectivity
from ...model.result import Result
from ...running.batches import BATCH_WORK
from ...running.intervals import CONTRADICTED
from ...running.run import UNSETTLED, WIDENED, Run
from .glance import HIDDEN, Glance, most_crowded, take_glance, with_one_scenario
from .likely_cuts import likely_cuts
from .peeling import LOST, peel
from .splitting import (
    FEWEST_POPULATIONS,
    ROUGHLY_SETTLED,
    SETTLED,
    Ending,
    SplittingSampler,
    end_together,
    placed,
    tally_endings,
)

# The number of the run's part that the witness draws from; no method has so many.
PART = 2**20
# Of the work that the method has counted. The first population, and an urgent doubt, come on top.
WORK_SHARE = 0.08
URGENT_WORK = 1.5e8
# A crowd above this share of the estimate is looked into whatever it costs.
URGENT_CROWD = 0.3
# So is a smaller one that exceeds the interval, if its cuts are hidden.
URGENT_HIDDEN = 0.015
# A crowd that hid the likely cuts from a population stands apart if its own are below this share of u.
APART = 1e-5
# A true estimate is contradicted in at most one run of this many (Ville's inequality).
ODDS = 200.0
_BETS = np.array([0.1, 0.3, 0.6, 0.9])
# An estimate that is too low by this factor is wrong even if its interval is wide enough.
FAR_OFF = 1.5
# Up to this many levels, the witness's own estimate is taken all the way to time 1, and has no bias.
UNBIASED_LEVELS = 50

ROUGH = "Many unlikely cuts matter here, and the estimate may be off by a factor of 2 or more. Use auto."
ROOM = "The interval leaves room for unlikely cuts that an independent check has seen."
UNCHECKED = "The run ended before an independent check of this estimate could finish. Allow more time."


class Witness:
    """Checks estimates of one problem. Its draws owe nothing to the method's, and leave them as they are.

    It may spend an `allowance` of work beyond its share. Of exclusive risks it follows only one.
    """

    supports = (
        PLAIN_CONNECTIVITY | Feature.FAILING_NODES | Feature.ONE_WAY | Feature.BROADCAST | Feature.RISKS,
    )

    def __init__(self, problem: Connectivity, run: Run, allowance: float = 0.0) -> None:
        self._wirings, self._allowance = with_one_scenario(problem), allowance
        self.wiring = self._wirings[0]
        self._run, self._circuit = run.part(PART), self.wiring.circuit()
        self._rng = self._run.rng(1)
        self._glance: Glance | None = None
        self._sampler: SplittingSampler | None = None
        self._endings: list[Ending] = []
        self._work = 0.0
        self.crowd = 0.0
        risks = [risk for risk in problem.network.risks if risk.matters]
        # With several scenarios its estimate is only a lower bound. It can lose likely cuts that need a risk.
        self.sees_all, self.lists_all = sum(risk.exclusive for risk in risks) <= 1, not risks
        if not self.sees_all:
            self._wirings = [wiring for wiring in self._wirings if not wiring.joins(wiring.q == 0)]

    def hear(self, result: Result, *, passing: bool = False) -> Generator[None, None, bool]:
        """Look as hard as this result calls for, with heartbeats. Returns whether it is contradicted.

        A `passing` result will be replaced in a moment, and only a crowd as large as itself is looked into.
        """
        if result.exact or result.unreliability <= 0 or not self._wirings:
            return False
        is_first = self._glance is None
        if self._glance is None:
            self._glance = yield from self._first_look(result.unreliability)
        estimate, high, glance = result.unreliability, result.interval[1], self._glance.ending
        # A guide comes upon a cut about as often as that cut's share of the estimate.
        findable = estimate * min(max(10 / max(result.samples, 1), 1 / 300), 1 / 20)
        crowd, hidden = self.in_cuts_below(findable), self.in_cuts_below(HIDDEN * estimate)
        self.crowd = crowd
        urgent = (
            crowd > URGENT_CROWD * estimate
            or hidden > max(URGENT_HIDDEN * estimate, high - estimate)
            or self.in_cuts_below(APART * estimate) > max(URGENT_HIDDEN * estimate, (high - estimate) / 4)
            or glance.counted > 4 * estimate
        )
        urgent &= not passing or crowd > estimate
        worthwhile = crowd > (high - estimate) / 4 and self._budget > 4e6 + 8 * glance.work
        if self._sampler is None and not urgent and not worthwhile:
            return False
        while self._is_open(result, urgent):
            enough = not urgent or len(self._endings) >= FEWEST_POPULATIONS / 4
            if enough and not is_first and self._run.out_of_time():
                break
            # A heartbeat after the time is up would end the run on an earlier result, without this verdict.
            yield from (None for _ in self.look_again() if not self._run.out_of_time())
        return self.contradicts(result)

    def in_cuts_below(self, probability: float) -> float:
        """Once it has heard a result: roughly the unreliability that is due to cuts less likely than this."""
        return self._glance.in_cuts_below(probability) if self._glance else 0.0

    def look_hastily(self) -> Generator[None, None, None]:
        """In place of `hear`, for a first `result` as soon as can be."""
        layers = [first := (yield from placed(self._circuit, self._rng, self._run, ROUGHLY_SETTLED))]
        known = yield from likely_cuts(self.wiring, max(first.work / 2, 1e6), self._run)
        if first.mass() < LOST * known.probability:
            layers, _ = yield from peel(first, known, self._run)
        self._sampler, self._endings = SplittingSampler(layers, known), [end_together(layers, known)]

    def look_again(self) -> Generator[None, None, None]:
        """Draw one more population."""
        if self._sampler is None:
            self._sampler, self._work = yield from self._prepare(most_work=0.0, fewest_levels=0)
        ending = self._sampler.descend(self._rng, self._run.cancel.flag)
        self._run.check()
        self._endings.append(ending)
        self._work += ending.work
        yield None

    @property
    def is_sure(self) -> bool:
        """Whether it has drawn enough populations for an estimate of its own."""
        return len(self._endings) >= FEWEST_POPULATIONS

    def make_sure(self) -> Generator[None, None, None]:
        while not self.is_sure:
            yield from self.look_again()

    def contradicts(self, result: Result) -> bool:
        """By what has been drawn so far.

        Bet a share of a purse on each population, at odds that are fair if u is just the limit. If u is no
        larger, the purse is unlikely ever to grow `ODDS` times, whatever the law of the populations.
        """
        if self._sampler is None or not self._endings or result.exact:
            return False
        room = _limit(result) - self._sampler.known.probability
        if room <= 0:
            return True
        gains = np.minimum(self._values(), 1e100 * room) / room - 1
        purses = np.log1p(np.outer(_BETS, gains)).sum(axis=1)
        return bool(np.logaddexp.reduce(purses) > math.log(ODDS * len(_BETS)))

    def widened(self, result: Result) -> Result:
        """With room above it for what the witness has found, where that is too little to contradict it.

        A guide can miss whole a crowd that stands apart, so it must be seen to have it.
        """
        if self._sampler is None or not self._endings or result.exact:
            return result
        (low, high), estimate, peeled = result.interval, result.unreliability, slice(-self._sampler.rows)
        least_cost = -math.log(max(APART * estimate, 1e-320))
        crowd = float(np.mean([e.mass[peeled][e.cost[peeled] > least_cost].sum() for e in self._endings]))
        least, room = self.result().interval
        if least <= high:
            if crowd <= (high - estimate) / 2 or room < estimate + crowd / 2:
                return result
            room = min(high + crowd * (1 + 2 / math.sqrt(len(self._endings))), room)
        if room <= high:
            return result
        details = {**result.details, WIDENED: True}
        return replace(result, interval=(low, room), notes=(*result.notes, ROOM), details=details)

    def result(self) -> Result:
        """The witness's own estimate, once it has looked again."""
        assert self._sampler is not None
        return self._sampler.result(tally_endings(self._endings))

    def estimator(self, slack: float = 0.0) -> Generator[None, None, SplittingSampler]:
        """A sampler for a long run of its own, whose intervals reach higher by `slack`."""
        work = min(2e7 + 1e4 * len(self.wiring.ends), 4e8)
        sampler, _ = yield from self._prepare(most_work=work, fewest_levels=UNBIASED_LEVELS)
        sampler.slack = slack
        return sampler

    def objection(self, result: Result) -> Result:
        """The same estimate, with a warning and an interval that holds the witness's too."""
        own = self.result()
        warning = (
            f"{CONTRADICTED} by an independent check, which finds about {own.unreliability:.2g}. The samples "
            "have missed some ways to fail, such as many unlikely cuts that outweigh the likeliest. Use auto."
        )
        return replace(
            result,
            interval=(result.interval[0], max(result.interval[1], own.interval[1])),
            warnings=(warning, *result.warnings),
            details={**result.details, "witness": own.unreliability, UNSETTLED: True},
        )

    def _prepare(
        self, most_work: float, fewest_levels: int
    ) -> Generator[None, None, tuple[SplittingSampler, float]]:
        first = yield from placed(self._circuit, self._rng, self._run, SETTLED, fewest_levels)
        known = yield from likely_cuts(self.wiring, max(most_work, 1e6, 2 * first.work), self._run)
        layers, work = yield from peel(first, known, self._run)
        return SplittingSampler(layers, known), first.work + known.work + work

    def _first_look(self, estimate: float) -> Generator[None, None, Glance]:
        if self.sees_all:
            return (yield from take_glance(self.wiring, self._circuit, estimate, self._rng, self._run))
        self.wiring, glance = yield from most_crowded(self._wirings, estimate, self._rng, self._run)
        self._circuit = self.wiring.circuit()
        return glance

    @property
    def _budget(self) -> float:
        return self._allowance + WORK_SHARE * self._run.meter.work

    def _values(self) -> np.ndarray:
        return np.array([ending.counted for ending in self._endings])

    def _is_open(self, result: Result, urgent: bool) -> bool:
        count = len(self._endings)
        if self._sampler is None or count < 2:
            return True
        affordable = self._work < URGENT_WORK
        if self.contradicts(result):
            return count < FEWEST_POPULATIONS and (affordable or count < FEWEST_POPULATIONS / 4)
        values, limit = self._values(), _limit(result)
        seen = self._sampler.known.probability + values.mean()
        unit = max(values.max(), 1e-320)
        error = float(np.std(values / unit, ddof=1)) * unit / math.sqrt(count)
        plausible = seen + (2 + 8 / count) * error
        serious = max(limit, 1.3 * result.unreliability)
        looks_wrong = seen > serious or seen - limit > min(values.mean() / 2, (1 + 8 / count) * error)
        if looks_wrong and count < 4 * FEWEST_POPULATIONS:
            return True
        if urgent and affordable and (plausible > serious or count < 3):
            return True
        return plausible > result.interval[1] and self._work < self._budget


def _limit(result: Result) -> float:
    """The largest unreliability that does not contradict the result. A near miss is no contradiction."""
    estimate = result.unreliability
    return min(2 * result.interval[1] - estimate, FAR_OFF * estimate) * (1 + 1e-9)


def unchecked(result: Result) -> Result:
    return replace(
        result, warnings=(*result.warnings, UNCHECKED), details={**result.details, UNSETTLED: True}
    )


def witnessed(problem: Connectivity, steps: Iterator[Result | None], run: Run) -> Iterator[Result | None]:
    """The same steps, with an objection to each result that the witness contradicts."""
    witness = None
    for result in steps:
        if result is not None and not result.exact and result.unreliability > 0:
            witness = witness or Witness(problem, run)
            try:
                passing = run.meter.work < BATCH_WORK and not run.reason_to_stop(result)
                contradicted = yield from witness.hear(result, passing=passing)
            except Cancelled:
                objects = witness.contradicts(result)
                yield witness.objection(result) if objects else unchecked(result)
                raise
            if contradicted:
                result = witness.objection(result)
            elif not result.warnings and result.interval[0] < min(result.unreliability / 1.7, witness.crowd):
                result = replace(result, warnings=(ROUGH,))
            else:
                result = witness.widened(result)
        yield result
