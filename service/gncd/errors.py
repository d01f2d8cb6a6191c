"""The errors that every layer shares."""

from collections.abc import Iterable
from difflib import get_close_matches
from types import TracebackType


class BadInput(ValueError):
    """Input that cannot be used. `field` names it: a message field, a key, or a file and line."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(f"{field}: {cause}" if field else cause)
        self.field = field
        self.cause = cause

    def inside(self, parent: str) -> "BadInput":
        """The same error, as seen from the message that holds this one."""
        return BadInput(f"{parent}.{self.field}" if self.field else parent, self.cause)


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown word: the nearest known one, or all of them."""
    choices = list(known)
    nearest = get_close_matches(word, choices, n=1, cutoff=0.5)
    return f"did you mean '{nearest[0]}'?" if nearest else f"expected one of {', '.join(choices)}"


class Unreachable(Exception):
    """A service cannot be reached, has gone, or cannot take the call now."""


class Busy(Unreachable):
    """This server is at one of its limits. Another may take the call, or this one later."""


class Refused(Unreachable):
    """The server will not take the call, and trying again would not help."""


class within:
    """Puts a field's name in front of those of the errors raised in a `with` block."""

    def __init__(self, field: str) -> None:
        self._field = field

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        if isinstance(error, BadInput):
            raise error.inside(self._field) from None
