"""Writes how good a command is."""

from typing import Any

from gncd.model.quality import Quality
from gncd.solvers.status import Status
from gncd.v1 import common_pb2

_CODES: dict[Status, Any] = {
    s: common_pb2.SolverStatus.Value(f"SOLVER_STATUS_{s.name}") for s in Status
}
STATUS_LABELS = {code: status.name.lower() for status, code in _CODES.items()}


def write_quality(
    message: common_pb2.CommandQuality, quality: Quality, start_ns: int, end_ns: int
) -> None:
    """Into an empty message."""
    message.status, message.solved, valid = _CODES[quality.status], quality.solved, message.valid
    valid.start_tai_ns, valid.end_tai_ns = start_ns, end_ns
    if quality.detail or quality.iterations or quality.limited:
        message.detail, message.iterations = quality.detail, quality.iterations
        message.limited = quality.limited
