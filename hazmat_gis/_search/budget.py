"""When a search stops: after a count of work, after a time, or when asked."""

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

CHECKS = 8
"""How often in a phase the search asks its refiner for better information."""
OVERTIME = 4
"""An unsettled phase goes on for up to this many times its count."""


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

    def generations(
        self, count: int, start: float, end: float, unsettled: Callable[[], bool] = lambda: False
    ) -> Iterator[int]:
        """Yield before each generation of a phase that spans `start` to `end` of the budget.

        The value is 0, or k where the k-th check is due.
        """
        done, share, check = 0, 0.0, 0
        while not self.stop.is_set() and (
            share < 1 or (not self.seconds and share < OVERTIME and unsettled())
        ):
            passed, check = check, int(max(share, 0) * CHECKS)
            yield check if check > passed else 0
            done += 1
            share = (self.elapsed / self.seconds - start) / (end - start) if self.seconds else done / count
            self.report(start + min(share, 1) * (end - start))
