"""How a solve ended."""

from enum import IntEnum


class Status(IntEnum):
    """A well-formed problem with no solution is a result, not an error."""

    OPTIMAL = 1
    UNFINISHED = 2
    INFEASIBLE = 3
    FAILED = 4
    INHIBITED = 5

    @property
    def usable(self) -> bool:
        return self <= Status.UNFINISHED
