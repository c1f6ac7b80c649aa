"""When a search stops: after a count of work, after a time, or when asked."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from math import ceil, inf

from hazmat_gis import _threads
from hazmat_gis._search.parameters import STOPPING

FIRST_TIMED_STRETCH = 100
"""Steps. Nothing is known yet of how long one takes."""


@dataclass(frozen=True)
class Work:
    """So many steps of annealing, or as many as fit in the seconds."""

    steps: float
    seconds: float = inf
    stop: threading.Event = field(default_factory=threading.Event)

    def __mul__(self, share: float) -> "Work":
        return replace(self, steps=self.steps * share, seconds=self.seconds * max(share, 1e-9))

    def among(self, jobs: int) -> "Work":
        """The part of each of some jobs that share the cores."""
        return replace(self, steps=self.steps / jobs, seconds=self.seconds / ceil(jobs / _threads.cores()))

    def stretches(self, most: int) -> Iterator[tuple[int, float, float]]:
        """Yield, at least once, a number of steps and the shares of the work at their start and end."""
        started, total = time.perf_counter(), max(round(self.steps), 0)
        done, start, step_seconds = 0, 0.0, 0.0
        while start < 1:
            steps, elapsed = min(most, total - done), time.perf_counter() - started
            if self.seconds < inf:
                fitting = (self.seconds - elapsed) / step_seconds if done else FIRST_TIMED_STRETCH
                steps = min(steps, max(ceil(fitting), 0))
            if self.stop.is_set() or steps == 0:
                yield 0, start, 1.0
                return
            done += steps
            end = min(max(done / total, (elapsed + steps * step_seconds) / self.seconds, start + 1e-9), 1)
            yield steps, start, end
            start, step_seconds = end, (time.perf_counter() - started) / done


@dataclass(frozen=True)
class Span:
    """A part of the budget, in shares of the whole."""

    start: float
    end: float

    def part(self, start: float, end: float) -> "Span":
        length = self.end - self.start
        return Span(self.start + start * length, self.start + end * length)


@dataclass
class Budget:
    seconds: float | None = None
    """Without it the search counts its work, so that one seed gives one result."""
    report: Callable[[float], None] = lambda share: None
    stop: threading.Event = field(default_factory=threading.Event)
    _started: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def work(self, steps: float, end: float) -> Work:
        """The steps; or under a time limit several times as many, if they fit before the share `end`."""
        if not self.seconds:
            return Work(steps, stop=self.stop)
        return Work(steps * STOPPING.timed_steps, max(end * self.seconds - self.elapsed, 1e-9), self.stop)

    def thrift(self, customers: int) -> float:
        """The share of the usual steps for each customer that a problem of this size gets."""
        return 1.0 if self.seconds else min(STOPPING.large / customers, 1) ** STOPPING.thrift

    def is_past(self, share: float) -> bool:
        return self.stop.is_set() or bool(self.seconds and self.elapsed > share * self.seconds)

    def exactly(self, steps: float) -> Work:
        """The steps, unless the time runs out."""
        return Work(steps, max(self.seconds - self.elapsed, 1e-9) if self.seconds else inf, self.stop)

    def generations(
        self, count: int, span: Span, unsettled: Callable[[], bool] = lambda: False
    ) -> Iterator[int]:
        """Yield before each generation of a phase. The value is 0, or k where the k-th check is due."""
        done, share, check = 0, 0.0, 0
        start = min(self.elapsed / self.seconds, span.end - 1e-9) if self.seconds else span.start
        while not self.stop.is_set() and (
            share < 1 or (not self.seconds and share < STOPPING.overtime and unsettled())
        ):
            passed, check = check, int(max(share, 0) * STOPPING.checks)
            yield check if check > passed else 0
            done += 1
            share = (
                (self.elapsed / self.seconds - start) / (span.end - start) if self.seconds else done / count
            )
            self.report(max(start + min(share, 1) * (span.end - start), span.start))
