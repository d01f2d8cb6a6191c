"""How good a command is."""

from dataclasses import dataclass, replace

from gncd.solvers.status import Status

_LABELS = {status: status.name.lower() for status in Status}


@dataclass(frozen=True)
class Quality:
    """The fields of CommandQuality, which says what they mean."""

    status: Status = Status.OPTIMAL
    detail: str = ""
    solved: bool = False
    iterations: int = 0
    limited: bool = False

    @property
    def outcome(self) -> tuple[str, bool]:
        """The status as a metric's label, and whether a solver ran."""
        return _LABELS[self.status], self.solved

    def noting(self, remark: str) -> "Quality":
        return replace(self, detail=f"{self.detail}; {remark}" if self.detail else remark)

    def with_trouble(self, status: Status, why: str) -> "Quality":
        """Of a command that has had to be cut back."""
        return replace(self.noting(why), status=max(self.status, status), limited=True)

    def unmet(self, why: str) -> "Quality":
        """Of a command that is solved as ever, while the vehicle does not do what it is for."""
        return replace(self.noting(why), status=max(self.status, Status.INFEASIBLE))

    def reread(self) -> "Quality":
        """The quality of a later step that flies the same plan."""
        return Quality(self.status, self.detail, False, 0, self.limited) if self.solved else self
