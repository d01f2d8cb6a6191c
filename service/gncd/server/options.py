"""How one server process is set up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gncd.errors import BadInput, suggest
from gncd.server.auth import Auth
from gncd.stream.contracts import CONTRACTS
from gncd.stream.transport import split_address, split_addresses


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
    def computed_here(self) -> list[str]:
        """FlightLoop runs in its own process every service that is not remote."""
        for_loop = set(CONTRACTS) - set(self.remotes) if "loop" in self.services else set()
        return [name for name in CONTRACTS if name in {*self.services, *for_loop} - {"loop"}]
