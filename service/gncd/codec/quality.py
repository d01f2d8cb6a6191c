"""Reads and writes how good a command is."""

from typing import Any

from gncd.model.quality import Quality
from gncd.model.segments import Span
from gncd.solvers.status import Status
from gncd.v1 import common_pb2

_CODES: dict[Status, Any] = {
    s: common_pb2.SolverStatus.Value(f"SOLVER_STATUS_{s.name}") for s in Status
}
_STATUSES = {code: status for status, code in _CODES.items()}
STATUS_LABELS = {code: status.name.lower() for status, code in _CODES.items()}


def write_quality(message: common_pb2.CommandQuality, quality: Quality, valid: Span) -> None:
    """Into an empty message."""
    message.status, message.solved = _CODES[quality.status], quality.solved
    message.valid.start_tai_ns, message.valid.end_tai_ns = valid
    if quality.detail or quality.iterations or quality.limited:
        message.detail, message.iterations = quality.detail, quality.iterations
        message.limited = quality.limited


def read_quality(message: common_pb2.CommandQuality) -> tuple[Quality, Span]:
    status, valid = _STATUSES.get(message.status, Status.FAILED), message.valid
    quality = Quality(status, message.detail, message.solved, message.iterations, message.limited)
    return quality, (valid.start_tai_ns, valid.end_tai_ns)
