"""How one server process is set up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gncd.cli.container import cpu_limit, memory_limit_bytes
from gncd.errors import BadInput, suggest
from gncd.server.auth import Auth
from gncd.stream.contracts import CONTRACTS
from gncd.stream.transport import MAX_MESSAGE_BYTES, split_address, split_addresses

_IDLE_BYTES, _LEAST_MESSAGE_BYTES = 2**29, 2**22
_BYTES_PER_MESSAGE_BYTE = 48  # once it is parsed and being worked on, with room for the others


@dataclass(frozen=True)
class Options:
    listen: str = "127.0.0.1:50051"
    metrics: str | None = None
    services: tuple[str, ...] = tuple(CONTRACTS)
    remotes: Mapping[str, str] = field(default_factory=dict)
    max_streams: int = 1024
    max_ground_calls: int = 4
    grace_s: float = 10.0
    warm_up: bool = True
    health: str | None = None
    idle_timeout_s: float = 3600.0
    remote_timeout_s: float = 60.0
    auth: Auth = field(default_factory=Auth)
    max_load: float = 0.6  # gRPC's threads and the slow steps need the rest
    memory_bytes: int | None = field(default_factory=memory_limit_bytes)
    workers: int = 1  # processes. The other limits are of each, and the memory is of all

    def __post_init__(self) -> None:
        self.auth.check_exposure(split_address(self.listen, "--listen")[0])
        for flag, extra in [("--metrics", self.metrics), ("--health", self.health)]:
            if extra:
                split_address(extra, flag)
        for name in self.services:
            if name not in CONTRACTS:
                raise BadInput("--services", f"'{name}' is unknown; {suggest(name, CONTRACTS)}")
        chained = [name for name in CONTRACTS if name != "loop"]
        for name, addresses in self.remotes.items():
            if name not in chained:
                raise BadInput("--remote", f"'{name}' is unknown; {suggest(name, chained)}")
            for address in split_addresses(addresses):
                split_address(address, "--remote")

    @property
    def max_message_bytes(self) -> int:
        """Also of all the large messages that are being worked on at once."""
        if self.memory_bytes is None:
            return MAX_MESSAGE_BYTES
        fitting = (self.memory_bytes - _IDLE_BYTES) // _BYTES_PER_MESSAGE_BYTE // self.workers
        return min(max(fitting, _LEAST_MESSAGE_BYTES), MAX_MESSAGE_BYTES)

    @property
    def summary(self) -> dict[str, Any]:
        """For the log."""
        return {
            "services": self.services,
            "workers": self.workers,
            "cpus": cpu_limit(),
            "max_message_mib": self.max_message_bytes // 2**20,
        }

    @property
    def computed_here(self) -> list[str]:
        """FlightLoop runs in its own process every service that is not remote."""
        for_loop = set(CONTRACTS) - set(self.remotes) if "loop" in self.services else set()
        return [name for name in CONTRACTS if name in {*self.services, *for_loop}]
