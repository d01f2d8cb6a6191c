"""The folder of a flight's files."""

from pathlib import Path
from typing import Self

OUTPUTS = (
    "summary.json",
    "report.html",
    "telemetry.csv",
    "events.csv",
    "burns.csv",
    "flight.mcap",
    "flight.oem",
    "flight.aem",
)


class OutFolder:
    """The last flight's files stay until this one has something to put in their place."""

    def __init__(self, path: Path) -> None:
        self.path, self.is_ours = path, False
        self._drafts: dict[str, Path] = {}

    def draft(self, name: str) -> Path:
        """Where to open a file that grows with the flight. It stays open across `take_over`."""
        self.path.mkdir(parents=True, exist_ok=True)
        return self._drafts.setdefault(name, self.path / f".{name}.part")

    def take_over(self) -> None:
        for name in OUTPUTS:
            if name not in self._drafts:
                (self.path / name).unlink(missing_ok=True)
        for name, draft in self._drafts.items():
            draft.replace(self.path / name)
        self.is_ours = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for draft in self._drafts.values():
            draft.unlink(missing_ok=True)
