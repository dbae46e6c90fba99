"""CPU time and peak memory, of this process and of its workers that have ended."""

import os
import sys
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float = 0.0
    megabytes: float = 0.0
    """The peak of the largest process."""

    @classmethod
    def so_far(cls) -> "Cost":
        if sys.platform == "win32":
            return cls(sum(os.times()[:4]))
        from resource import RUSAGE_CHILDREN, RUSAGE_SELF, getrusage

        uses = [getrusage(RUSAGE_SELF), getrusage(RUSAGE_CHILDREN)]
        megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return cls(
            sum(use.ru_utime + use.ru_stime for use in uses),
            max(use.ru_maxrss for use in uses) / megabyte,
        )

    def since(self, start: "Cost") -> "Cost":
        """A peak that was reached before `start` belongs to earlier work."""
        peak = self.megabytes if self.megabytes > start.megabytes else 0.0
        return Cost(self.seconds - start.seconds, peak)

    def then(self, later: "Cost") -> "Cost":
        return Cost(self.seconds + later.seconds, max(self.megabytes, later.megabytes))
