"""The Python SDK of gncd.

Names are imported on first use, so that the commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gnc_client.aio import AsyncClient, AsyncStream
    from gnc_client.arrays import estimated_state, frame_of_fixes, mean_force_rtn
    from gnc_client.client import Client, connect, in_process, local_server
    from gnc_client.ephemeris import Ephemeris
    from gnc_client.fleet import Fleet
    from gnc_client.formats.catalogue import read_catalogue
    from gnc_client.formats.cdm import read_cdms
    from gnc_client.formats.orbit import read_orbit, write_orbit
    from gnc_client.stream import Rejected, Stream
    from gncd.astro.frames import Frame
    from gncd.astro.time import TimeScale, format_epoch, parse_epoch
    from gncd.errors import BadInput, Busy, Refused, Unreachable
    from gncd.stream.credentials import Credentials

__all__ = [
    "AsyncClient",
    "AsyncStream",
    "BadInput",
    "Busy",
    "Client",
    "Credentials",
    "Ephemeris",
    "Fleet",
    "Frame",
    "Refused",
    "Rejected",
    "Stream",
    "TimeScale",
    "Unreachable",
    "connect",
    "estimated_state",
    "format_epoch",
    "frame_of_fixes",
    "in_process",
    "local_server",
    "mean_force_rtn",
    "parse_epoch",
    "read_catalogue",
    "read_cdms",
    "read_orbit",
    "write_orbit",
]

_HOMES = (
    "gncd.errors",
    "gncd.astro.time",
    "gncd.astro.frames",
    "gncd.stream.credentials",
    "gnc_client.ephemeris",
    "gnc_client.arrays",
    "gnc_client.stream",
    "gnc_client.fleet",
    "gnc_client.client",
    "gnc_client.aio",
    "gnc_client.formats.orbit",
    "gnc_client.formats.catalogue",
    "gnc_client.formats.cdm",
)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if getattr(found := vars(import_module(home)).get(name), "__module__", "") == home:
            return found
    raise AttributeError(f"module 'gnc_client' has no attribute '{name}'")
