"""A search as a portfolio sees it."""

from collections.abc import Iterator

from cspsolve.problem.problem import Assignment
from cspsolve.search.search_method import SearchMethod


class TakesTurns(SearchMethod):
    is_finished = False
    """It has left no better solution unseen."""

    @property
    def work(self) -> int:
        """So far: an estimate of time that is the same on every machine."""
        raise NotImplementedError

    @property
    def merit(self) -> float:
        """What its share is multiplied by. With 0 it has no more turns."""
        return 1

    def turn(self, work_limit: int) -> Iterator[Assignment]:
        """Until it has done that much work in all, or has nothing left to do."""
        raise NotImplementedError

    def catch_up(self) -> None:
        """With a better solution that another search has found."""

    def overlook(self, failures: int) -> None:
        """Another search has counted that many."""
