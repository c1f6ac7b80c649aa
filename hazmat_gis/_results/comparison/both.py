"""One thing for each of the two runs."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

Thing = TypeVar("Thing")
Other = TypeVar("Other")


class Both(NamedTuple, Generic[Thing]):
    before: Thing
    after: Thing

    def each(self, function: Callable[[Thing], Other]) -> "Both[Other]":
        return Both(function(self.before), function(self.after))


SIDES = Both("before", "after")
