"""What a piece of work costs, as comparisons report it."""

from typing import NamedTuple

from treeway.platforms import usage


class Cost(NamedTuple):
    """CPU time and memory, of this process and of its workers that have ended."""

    seconds: float = 0.0
    megabytes: float = 0.0
    """The peak of the largest process."""

    @classmethod
    def so_far(cls) -> "Cost":
        seconds, peak = usage()
        return cls(seconds, peak / 2**20)

    def since(self, start: "Cost") -> "Cost":
        """A peak that was reached before `start` belongs to earlier work."""
        peak = self.megabytes if self.megabytes > start.megabytes else 0.0
        return Cost(self.seconds - start.seconds, peak)

    def then(self, later: "Cost") -> "Cost":
        return Cost(self.seconds + later.seconds, max(self.megabytes, later.megabytes))
