"""How good a command is, in the form that laws return and in the form that is sent."""

from dataclasses import dataclass, replace
from typing import Any

from gncd.status import Status
from gncd.v1 import common_pb2

_CODES: dict[Status, Any] = {
    s: common_pb2.SolverStatus.Value(f"SOLVER_STATUS_{s.name}") for s in Status
}
STATUS_LABELS = {code: status.name.lower() for status, code in _CODES.items()}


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

    def write(self, message: common_pb2.CommandQuality, start_ns: int, end_ns: int) -> None:
        """Into an empty message."""
        message.status, message.solved, valid = _CODES[self.status], self.solved, message.valid
        valid.start_tai_ns, valid.end_tai_ns = start_ns, end_ns
        if self.detail or self.iterations or self.limited:
            message.detail, message.iterations = self.detail, self.iterations
            message.limited = self.limited
