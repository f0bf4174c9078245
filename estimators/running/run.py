"""The circumstances of one run: its seed, limits, clock, workers and cancel flag."""

import inspect
import secrets
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from ..kernels.compiling import Words, seconds_anyone_compiled, seconds_compiling
from ..model.errors import Cancelled, InputError, as_count, as_positive, unknown_name
from ..model.result import Result
from .intervals import NORMAL_95

DEFAULT_REL_ERROR = 1e-3
DEFAULT_SECONDS = 10.0
SETTINGS = ("samples", "rel_error", "seconds", "seed", "workers", "executor", "cancel")
# Work that has not ended by itself is interrupted at this multiple of `seconds`, plus these seconds.
GRACE = (1.1, 0.3)
# In `Result.details`: a result in doubt, or a stand-in for a better one. Its precision does not end a run.
UNSETTLED = "unsettled"
# In `Result.details`: the witness has raised the upper end of the interval.
WIDENED = "widened"

Step = TypeVar("Step")
Function = TypeVar("Function", bound=Callable[..., Any])


def suggesting_keywords(function: Function) -> Function:
    """A misspelt keyword raises `InputError` with the nearest name, and the signature stays as written."""
    names = list(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - names:
            raise unknown_name("run setting", name, names)
        return function(*arguments, **keywords)

    return cast(Function, checked)


class Cancel:
    """Pass one as `cancel=` and call `set()` from any thread: the run ends with what it has."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, dtype=np.uint8)
        self.followers: list[Cancel] = []
        self.timed_out = False

    def set(self) -> None:
        self.flag[0] = 1
        for follower in tuple(self.followers):
            follower.set()

    def is_set(self) -> bool:
        return bool(self.flag[0])


class Clock:
    """Seconds of a run, less the time spent compiling. It can be paused and resumed on another thread."""

    def __init__(self) -> None:
        self._banked = 0.0
        self._since: float | None = None
        self._seen_by_all: tuple[float, float | None] = (0.0, None)

    @staticmethod
    def _now() -> float:
        return time.perf_counter() - seconds_compiling()

    def resume(self) -> None:
        self._since = self._now()
        self._seen_by_all = self._banked, time.perf_counter() - seconds_anyone_compiled()

    def pause(self) -> None:
        self._banked, self._since = self.seconds, None
        self._seen_by_all = self._banked, None

    def add(self, seconds: float) -> None:
        self._banked += seconds

    @property
    def seconds(self) -> float:
        return max(0.0, self._banked + (0.0 if self._since is None else self._now() - self._since))

    @property
    def seconds_at_least(self) -> float:
        """For other threads, which cannot tell whose compiling the run is waiting for."""
        banked, since = self._seen_by_all
        return banked if since is None else banked + time.perf_counter() - seconds_anyone_compiled() - since


class Meter:
    """The work that a run and its parts have counted, in about nanoseconds. It never reads a clock."""

    def __init__(self) -> None:
        self.work = 0.0

    def add(self, work: float) -> None:
        self.work += work


@dataclass(frozen=True)
class Run:
    """`seconds` is read on `clock`, which a run shares with its parts. `by_default`: it had no limit."""

    seed: int
    samples: int | None = None
    rel_error: float | None = None
    seconds: float | None = None
    workers: int = 1
    executor: Executor | None = None
    cancel: Cancel = field(default_factory=Cancel)
    clock: Clock = field(default_factory=Clock)
    path: tuple[int, ...] = ()
    by_default: bool = False
    meter: Meter = field(default_factory=Meter)

    @classmethod
    def checked(
        cls,
        *,
        samples: int | None = None,
        rel_error: float | None = None,
        seconds: float | None = None,
        seed: int | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        cancel: Cancel | None = None,
        **unknown: object,
    ) -> "Run":
        """A run from a user's arguments, with the defaults filled in."""
        for name in unknown:
            raise unknown_name("run setting", name, SETTINGS)
        by_default = samples is None and rel_error is None and seconds is None
        if by_default:
            rel_error, seconds = DEFAULT_REL_ERROR, DEFAULT_SECONDS
        if executor is not None and not isinstance(executor, Executor):
            raise InputError(
                "executor must be a concurrent.futures.Executor; for Dask pass client.get_executor()."
            )
        if cancel is not None and not isinstance(cancel, Cancel):
            raise InputError("cancel must be an estimators.Cancel().")
        return cls(
            seed=secrets.randbits(31) if seed is None else as_count(seed, "seed", least=0),
            samples=None if samples is None else as_count(samples, "samples"),
            rel_error=None if rel_error is None else as_positive(rel_error, "rel_error"),
            seconds=None if seconds is None else as_positive(seconds, "seconds"),
            workers=(4 if executor else 1) if workers is None else as_count(workers, "workers"),
            executor=executor,
            cancel=cancel or Cancel(),
            by_default=by_default,
        )

    @property
    def inline(self) -> bool:
        """Whether all work is done on the thread that advances the run."""
        return self.executor is None and self.workers == 1

    def rng(self, *key: int) -> Words:
        """A fresh random stream, the same for the same seed and key. Batches use (0, number)."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=(len(self.path), *self.path, *key))
        return sequence.generate_state(4, np.uint64)

    def part(self, number: int, *, samples: int | None = None) -> "Run":
        """A pilot or a sub-problem: the same clock, workers and cancel flag, other random streams."""
        return replace(self, path=(*self.path, number), samples=samples, rel_error=None)

    def check(self) -> None:
        if self.cancel.is_set():
            raise Cancelled("The run was cancelled before it had a result.")

    def out_of_time(self) -> bool:
        return self.seconds is not None and self.clock.seconds >= self.seconds

    def reason_to_stop(self, result: Result) -> str | None:
        if result.exact:
            return "exact"
        if self.samples is not None and result.samples >= self.samples:
            return "samples"
        if self.rel_error and _precise_to(result, self.rel_error) and not result.details.get(UNSETTLED):
            return "rel_error"
        if self.cancel.is_set():
            return "seconds" if self.cancel.timed_out else "cancelled"
        doubted = "witness" in result.details or WIDENED in result.details
        endless = self.samples is None and self.seconds is None and doubted
        # A method may never find what the witness has, so `rel_error` alone would not end its run.
        return "seconds" if self.out_of_time() or (endless and self.clock.seconds > DEFAULT_SECONDS) else None

    @contextmanager
    def punctual(self) -> Iterator["Run"]:
        """This run with a cancel flag of its own, which is also set soon after `seconds`.

        That ends kernels and set-up that read no clock; `cancel.timed_out` then tells why. The default
        cap is meant for samplers, and interrupts nothing.
        """
        if self.seconds is None or self.by_default:
            yield self
            return
        own, over, limit = Cancel(), threading.Event(), GRACE[0] * self.seconds + GRACE[1]

        def watch() -> None:
            while not over.wait(min(max(limit - self.clock.seconds_at_least, 0.02), 3600)):
                # Other processes may be compiling, which cannot be seen from here, until a batch has come.
                if self.clock.seconds_at_least >= limit and (self.executor is None or self.meter.work):
                    own.timed_out = not own.is_set()
                    own.set()
                    return

        self.cancel.followers.append(own)
        if self.cancel.is_set():
            own.set()
        threading.Thread(target=watch, name="cutset-deadline", daemon=True).start()
        try:
            yield replace(self, cancel=own)
        finally:
            over.set()
            self.cancel.followers.remove(own)

    def timed(self, steps: Iterator[Step]) -> Generator[Step, None, None]:
        """Drive `steps` with the clock running. An inline run's clock stands while its consumer works."""
        try:
            while True:
                self.clock.resume()
                try:
                    step = next(steps)
                except StopIteration:
                    return
                finally:
                    self.clock.pause()
                paused = time.perf_counter()
                yield step
                if not self.inline:
                    self.clock.add(time.perf_counter() - paused)
        finally:
            if isinstance(steps, Generator):
                steps.close()


def _precise_to(result: Result, rel_error: float) -> bool:
    """The guarded interval must agree, so that a run is not stopped by a variance it has yet to see."""
    low, high = result.interval
    guarded = (high - low) / (2 * NORMAL_95)
    return (
        result.relative_error <= rel_error
        and guarded <= rel_error * result.unreliability
        and (high - low) < result.unreliability
    )
