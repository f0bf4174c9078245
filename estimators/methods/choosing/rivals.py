"""The samplers that compete for one block, and the witness that each guided one must satisfy."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from ...model.errors import Cancelled
from ...model.problems import Connectivity
from ...model.result import Result
from ...running.batches import BATCH_WORK
from ...running.intervals import NORMAL_95, relative_reach
from ...running.run import Run
from ...running.underflow import SMALLEST_TRUSTED
from ..base import Sampler
from ..witness import Witness
from ..witness.hearing import unchecked

CRUDE, SPLITTING = "crude", "splitting"
# What the exact attempt before any sampling has cost, or more; the witness may spend in proportion.
_WITNESS_ALLOWANCE = 8e6
# The score of splitting, over links × ln²u, as measured on crowds and grids.
_SPLITTING_SCORE = 30.0
_LEAST_WORK_A_CRUDE_SAMPLE = 200.0
# Cuts below _DEEP times the estimate are out of a tree's reach, and may hold at most this share of it.
_DEEP, _DEEP_SHARE = 1e-6, 3e-4
# A trial that warns has seen too little of its variance.
_WARNED_PENALTY, _WARNED_WIDTH = 30, 3
_FINAL_PART = 3
# An interval that reaches further than this share of the estimate gives way to the witness's.
_VAGUE = 0.4
_CONTRADICTED = "An independent check contradicted its guided estimate, so unguided {} samples it."

Maker = Callable[[Run], Sampler | None]


class Trial(NamedTuple):
    """The `score` is work × squared relative error: the less, the better."""

    name: str
    score: float
    sampler: Sampler | None = None
    result: Result | None = None


class Rivals:
    """`makers` set up the samplers by name; one that does not suit gives None. Splitting always competes."""

    def __init__(self, problem: Connectivity, makers: Mapping[str, Maker], run: Run, opening: str) -> None:
        self.witness = Witness(problem, run, _WITNESS_ALLOWANCE)
        self.contradicted, self._slack, self._one_stands = False, 0.0, False
        self._makers, self._run, self._opening = makers, run, opening
        self._trials: dict[str, Trial] = {}

    def vetted(self, result: Result, *, is_last: bool = False) -> Generator[Result | None, None, Result]:
        """The result if it stands, or else the witness's own, after heartbeats."""
        witness = self.witness
        try:
            self.contradicted = yield from witness.hear(result)
            if not self.contradicted:
                result = witness.widened(result)
            blind = result.unreliability == 0 and result.interval[1] > SMALLEST_TRUSTED and not result.exact
            vague = bool(result.warnings) or relative_reach(result) > _VAGUE
            if not witness.sees_all:
                return witness.objection(result) if self.contradicted else result
            vague &= witness.lists_all
            if not (self.contradicted or blind or (vague and (is_last or witness.is_sure))):
                self._one_stands = True
                return result
            if self.contradicted and self._one_stands and not (is_last or witness.is_sure):
                # The time may end before the witness has an estimate of its own.
                yield witness.objection(result)
            yield from witness.make_sure()
        except Cancelled:
            if result.unreliability > 0:
                yield witness.objection(result) if witness.contradicts(result) else unchecked(result)
            raise
        own = witness.result()
        if not witness.lists_all:
            self._slack = result.unreliability
            own = replace(own, interval=(own.interval[0], min(own.interval[1] + self._slack, 1.0)))
        if not self.contradicted and (own.unreliability == 0 or says_more(result, own)):
            return result
        why = _CONTRADICTED if self.contradicted else "Its guided estimate is in doubt, so {} samples it."
        return replace(own, samples=result.samples, notes=(f"{self._opening}. {why.format(SPLITTING)}",))

    def best(self, shown: Result | None) -> Generator[None, None, Trial]:
        """By short trials, whose samples are not kept. After a contradiction no guided sampler competes."""
        for number, (name, make) in enumerate(self._makers.items()):
            hopeless = (
                any(map(_beats_any_crude, self._trials.values())) if name == CRUDE else self.contradicted
            )
            if name not in self._trials and not hopeless:
                self._trials[name] = yield from _trial(name, make, self._run.part(number))
        trials = [trial for trial in self._trials.values() if trial.name == CRUDE or not self.contradicted]
        seen = [result for result in (shown, *(trial.result for trial in trials)) if result]
        # Samplers that miss something err on the low side.
        least = max((result.interval[0] for result in seen if not result.warnings), default=0.0)
        trials = [trial for trial in trials if trial.result and trial.result.interval[1] >= least]
        guided = [trial.result for trial in trials if trial.result and trial.name != CRUDE]
        if guided and (yield from self._is_too_deep(guided[0])):
            trials = [trial for trial in trials if trial.name == CRUDE]
        u = max((result.interval[0] for result in seen), default=0.0) or 1e-12
        score = _SPLITTING_SCORE * len(self.witness.wiring.ends) * (1 - math.log(u)) ** 2
        if not (self.witness.lists_all or (self.witness.sees_all and self.contradicted)):
            score = math.inf
        return min([*trials, Trial(SPLITTING, score)], key=lambda trial: trial.score)

    def crude_trial(self) -> Generator[None, None, Trial]:
        if CRUDE not in self._trials:
            part = self._run.part(list(self._makers).index(CRUDE))
            self._trials[CRUDE] = yield from _trial(CRUDE, self._makers[CRUDE], part)
        return self._trials[CRUDE]

    def _is_too_deep(self, result: Result) -> Generator[None, None, bool]:
        """Whether a crowd gives tree samplers a tail that they would not show before they stop."""
        yield from self.witness.hear(result)
        return self.witness.in_cuts_below(_DEEP * result.unreliability) > _DEEP_SHARE * result.unreliability

    def take_over(self, trial: Trial, before: Result | None, why: str) -> Iterator[Result | None]:
        """The winner's results, or the one `before` while that says more. A contradicted guide gives way."""
        drawn, part = before.samples if before else 0, _FINAL_PART
        while True:
            sampler = trial.sampler or (yield from self.witness.estimator(self._slack))
            why = _CONTRADICTED if self.contradicted else why
            notes = (f"{self._opening}. {why.format(trial.name)}",)
            guided = trial.name not in (CRUDE, SPLITTING)
            left = self._run.samples and self._run.samples - drawn
            with closing(_each(sampler.results(self._run.part(part, samples=left)))) as results:
                for result in results:
                    shown = replace(result, notes=notes, details={})
                    if guided:
                        shown = yield from self.vetted(shown, is_last=result.samples == left)
                    if before and says_more(before, shown):
                        shown = before
                    yield replace(shown, samples=drawn + result.samples)
                    if guided and self.contradicted and result.samples != left:
                        break
                else:
                    return
            drawn, part, before = drawn + result.samples, part + 1, shown
            trial = yield from self.best(shown)


def _each(results: Iterator[Result]) -> Generator[Result, None, None]:
    """So that they can be closed, and their workers with them."""
    yield from results


def score_of(result: Result, work: float) -> float:
    """With a relative variance between the guarded and the plain one: the first can be far too high, the
    second far too low."""
    return work * relative_reach(result) * min(relative_reach(result), NORMAL_95 * result.relative_error)


def _beats_any_crude(trial: Trial) -> bool:
    u = trial.result.unreliability if trial.result else 0.0
    return trial.score * u < NORMAL_95**2 * (1 - u) * _LEAST_WORK_A_CRUDE_SAMPLE


def says_more(before: Result, now: Result) -> bool:
    """Whether the first is narrower, allowing for warnings, and does not lie below the second."""
    agree = before.interval[1] >= now.interval[0]
    first, second = (relative_reach(each) * (_WARNED_WIDTH if each.warnings else 1) for each in (before, now))
    return agree and first <= second


def _trial(name: str, make: Maker, run: Run) -> Generator[None, None, Trial]:
    sampler, rng = make(run), run.rng(0)
    if sampler is None:
        return Trial(name, math.inf)
    count, work, tally = sampler.first_batch, 0.0, None
    while tally is None or (work < BATCH_WORK and count < 2**32):
        batch = sampler.draw(count, rng, run.cancel.flag)
        run.check()
        run.meter.add(batch.work)
        tally = batch.tally if tally is None else tally + batch.tally
        count, work = tally.count, work + batch.work
        yield None
    result = sampler.result(tally)
    if result.warnings and (name == CRUDE or relative_reach(result) > _VAGUE):
        return Trial(name, math.inf, sampler, result)
    return Trial(name, score_of(result, work) * (_WARNED_PENALTY if result.warnings else 1), sampler, result)
