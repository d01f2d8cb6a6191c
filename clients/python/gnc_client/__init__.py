"""The Python SDK of gncd.

Names are imported on first use, so that the commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gnc_client.client import Client, connect, in_process, local_server
    from gnc_client.ephemeris import Ephemeris
    from gnc_client.stream import Rejected, Stream
    from gncd.errors import BadInput, Unreachable

__all__ = [
    "BadInput",
    "Client",
    "Ephemeris",
    "Rejected",
    "Stream",
    "Unreachable",
    "connect",
    "in_process",
    "local_server",
]

_HOMES = ("gncd.errors", "gnc_client.ephemeris", "gnc_client.stream", "gnc_client.client")


def __getattr__(name: str) -> Any:
    if name in __all__:
        return next(vars(home)[name] for home in map(import_module, _HOMES) if name in vars(home))
    raise AttributeError(f"module 'gnc_client' has no attribute '{name}'")
