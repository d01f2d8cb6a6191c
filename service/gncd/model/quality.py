"""How good a command is."""

from dataclasses import dataclass, replace

from gncd.solvers.status import Status


@dataclass(frozen=True)
class Quality:
    """The fields of CommandQuality, which says what they mean."""

    status: Status = Status.OPTIMAL
    detail: str = ""
    solved: bool = False
    iterations: int = 0
    limited: bool = False

    def reread(self) -> "Quality":
        """The quality of a later step that flies the same plan."""
        return replace(self, solved=False, iterations=0) if self.solved else self
