"""Logs as JSON lines on standard error."""

import sys
import warnings
from typing import Any

import structlog


def log_as_json(**on_every_line: Any) -> None:
    warnings.showwarning = lambda message, *_: structlog.get_logger().warning(str(message))
    structlog.configure(
        processors=[
            lambda _logger, _level, entry: {**entry, **on_every_line},
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ],
        logger_factory=structlog.WriteLoggerFactory(_Stderr()),  # type: ignore[arg-type]
    )


class _Stderr:
    """Whatever that is at the moment: a progress bar takes it over, to stay below the lines."""

    def __getattr__(self, name: str) -> Any:
        return lambda *arguments: getattr(sys.stderr, name)(*arguments)
