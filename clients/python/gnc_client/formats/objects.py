"""Choosing one of the objects that a file holds."""

from collections.abc import Hashable

from gnc_client.formats.text import TextFile
from gncd.errors import suggest

_MOST_NAMED = 5


def _key(label: str) -> str:
    return " ".join(label.upper().split()).lstrip("0")


class Choice:
    """Readers ask it of each object as they meet it, so that the others need not be kept."""

    def __init__(self, file: TextFile, satellite: str | None) -> None:
        self._file, self._satellite = file, None if satellite is None else str(satellite)
        self._names: dict[Hashable, str] = {}
        self._matches: dict[Hashable, None] = {}

    def wants(self, identity: Hashable, name: str, *labels: str) -> bool:
        """True also of the file's first object, until one that was asked for is met."""
        if identity not in self._names or self._satellite:
            self._names.setdefault(identity, name)
            if not self._satellite or _key(self._satellite) in map(_key, (name, *labels)):
                self._matches[identity] = None
        return identity == self.identity

    @property
    def identity(self) -> Hashable:
        return next(iter(self._matches or self._names), None)

    def settle(self, must_match: bool = False) -> tuple[str, ...]:
        """Refuses a choice that is open, and gives the names of the others.

        Commands pass one name to two files, so a file's only object does unless it `must_match`.
        """
        path, names = self._file.path, list(self._names.values())
        if not names:
            raise self._file.error(None, "holds no orbit")
        if len(self._matches) > 1:
            some = ", ".join([self._names[one] for one in self._matches][:_MOST_NAMED])
            cause = (
                f"holds {len(self._matches)} satellites, such as {some}; choose with --satellite"
            )
            raise self._file.error(None, cause)
        if not self._matches and (must_match or len(names) > 1):
            hint = suggest(_key(self._satellite or ""), names[:2000])[:200]
            raise self._file.error(None, f"holds no satellite '{self._satellite}'; {hint}")
        if not self._matches:
            self._file.note(f"{path} holds only {names[0]}, which is taken for {self._satellite}.")
        return tuple(name for one, name in self._names.items() if one != self.identity)
