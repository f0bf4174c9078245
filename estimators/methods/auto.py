"""The best answer to be had: reduce, split, solve what fits exactly, and sample the rest."""

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import param

from ..model.features import PLAIN_CONNECTIVITY, Feature
from ..model.memory import allowed_mb
from ..model.problems import Connectivity, Problem
from ..model.result import Result
from ..reductions.one_way import simplify
from ..reductions.splitting import split_steps
from ..running.run import UNSETTLED, WIDENED, Run
from ..running.series import combine, in_series
from .base import Method, exact_result
from .choosing.blocks import Block
from .choosing.one_way import OneWayBlock
from .choosing.stand_in import with_stand_in
from .flows.choosing import run_auto
from .flows.integer_flow import ANY_FLOW
from .scan_setup import SCANNABLE, checked
from .trivial_one_way import trivial_one_way_answer

_WORK_TO_OUTGROW_WARNINGS = 2e9


class Auto(Method):
    """Chooses and checks a method, and says in `result.notes` what it did.

    For connectivity it reduces the network and splits it into independent blocks, so that

        u = 1 - Π(1 - u of each block).

    A narrow block is solved by the exact scan. A wide one is sampled by `frontier`, or by `crude`, `zva`
    or `azvrd` if a pilot finds that better; one with one-way links by a directed `zva` or by `crude`.
    A guided estimate stands only while an unguided witness does not contradict it. Otherwise the witness's
    own method, splitting, goes on. For flows see docs/flows.md.

    Parameters
    ----------
    memory_mb : int
        The most memory that its scans may use, in MB.

    Examples
    --------
    >>> import estimators as est
    >>> est.estimate(est.catalog.problem("bridge", q=0.1)).exact
    True

    Notes
    -----
    The choices are made in methods/choosing, and the witness is methods/witness; see docs/methods.md.
    """

    key = "auto"
    summary = (
        "Reduces the network, solves it exactly where that fits, and samples the rest by the best method."
    )
    supports = (
        SCANNABLE,
        PLAIN_CONNECTIVITY | Feature.FAILING_NODES | Feature.ONE_WAY | Feature.BROADCAST,
        ANY_FLOW,
    )

    memory_mb = param.Integer(1000, bounds=(1, None), doc="The most memory that its scans may use, in MB.")

    def run(self, problem: Any, run: Run) -> Iterator[Result | None]:
        memory_mb = allowed_mb(self.memory_mb)
        if Feature.FLOW in problem.features:
            return run_auto(problem, run, memory_mb, None if _is_beyond_blocks(problem) else self.run)
        return with_stand_in(problem, _by_blocks(problem, run, memory_mb), run)


def _is_beyond_blocks(problem: Problem) -> bool:
    """Connectivity on one-way links with risks comes here as a flow, and must not be handed back."""
    return Feature.ONE_WAY | Feature.RISKS in problem.features


def _by_blocks(problem: Connectivity, run: Run, memory_mb: float) -> Generator[Result | None, None, None]:
    known, blocks, notes = yield from checked(_divide(problem, memory_mb), run)
    for block in blocks:
        yield from block.try_exact(run)
    hard = [block for block in blocks if block.latest is None]
    solved = [block.latest for block in blocks if block.latest]
    base = combine([exact_result(known), *solved])
    notes += _account(problem, [block.problem for block in blocks], len(solved))
    if not hard:
        yield replace(base, notes=notes, details=solved[0].details if len(solved) == 1 else {})
        return
    for parts in _take_turns(hard, run):
        if parts is None:
            yield None
            continue
        details = dict(parts[0].details) if len(parts) == 1 else {}
        if any(part.details.get(UNSETTLED) or _needs_more(part, run) for part in parts):
            details[UNSETTLED] = True
        if any(WIDENED in part.details for part in parts):
            details[WIDENED] = True
        said = tuple(dict.fromkeys(note for part in parts for note in part.notes))
        yield replace(combine([base, *parts]), notes=notes + said, details=details)


def _divide(
    problem: Connectivity, memory_mb: float
) -> Generator[None, None, tuple[float, list[Block | OneWayBlock], tuple[str, ...]]]:
    """The unreliability of what reductions settle, the blocks that they leave, and notes."""
    settled = 0.0
    notes: tuple[str, ...] = ()
    if problem.network.directed:
        settled, rest = yield from simplify(problem)
        if rest is None:
            return settled, [], ()
        if answer := trivial_one_way_answer(rest):
            return in_series((settled, answer.unreliability)), [], ()
        if rest.network.directed:
            return settled, [OneWayBlock(rest, memory_mb)], ()
        problem, notes = rest, ("Its one-way links pair up, and act exactly as two-way links.",)
    known, parts = yield from split_steps(problem)
    return in_series((settled, known)), [Block(part, memory_mb) for part in parts], notes


def _take_turns(blocks: list[Block | OneWayBlock], run: Run) -> Iterator[list[Result] | None]:
    """Advance the block with the widest interval; yield all their results once each has one."""
    shares = [run.samples and max(1, (run.samples + place) // len(blocks)) for place in range(len(blocks))]
    with ExitStack() as stack:
        active = {
            block: stack.enter_context(closing(block.sample(run.part(place, samples=shares[place]))))
            for place, block in enumerate(blocks)
        }
        while active:
            block = max(active, key=lambda part: _urgency(part.latest, run))
            for result in active[block]:
                if result:
                    block.latest = result
                    parts = [part.latest for part in blocks if part.latest]
                    yield parts if len(parts) == len(blocks) else None
                    break
                yield None
            else:
                del active[block]
            if block.latest and block.latest.exact:
                active.pop(block, None)


def _needs_more(result: Result, run: Run) -> bool:
    """Early on, a warning most likely only means that a sampler has just begun."""
    return bool(result.warnings) and run.meter.work < _WORK_TO_OUTGROW_WARNINGS


def _urgency(latest: Result | None, run: Run) -> tuple[bool, float]:
    if latest is None:
        return True, math.inf
    return _needs_more(latest, run), latest.interval[1] - latest.interval[0]


def _account(problem: Connectivity, blocks: list[Connectivity], solved: int) -> tuple[str, ...]:
    before, after = len(problem.network.links), sum(len(block.network.links) for block in blocks)
    if not blocks:
        return ("Reductions and splitting at cut nodes solve this network exactly.",)
    notes = []
    if after < before or len(blocks) > 1:
        parts = f"{len(blocks)} independent blocks" if len(blocks) > 1 else "one block"
        notes.append(f"Reductions left {after:,} of {before:,} links, in {parts}.")
    if solved:
        which = "it" if len(blocks) == 1 else "all of them" if solved == len(blocks) else f"{solved} of them"
        notes.append(f"It solved {which} exactly." if notes else "It solved this network exactly.")
    return tuple(notes)
