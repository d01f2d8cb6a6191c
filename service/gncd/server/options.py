"""How one server process is set up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gncd.errors import BadInput, suggest
from gncd.wire.catalogue import CONTRACTS


def split_address(address: str, flag: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and int(port) < 65536):
        raise BadInput(flag, f"'{address}' is not HOST:PORT")
    return host, int(port)


@dataclass(frozen=True)
class Options:
    listen: str = "127.0.0.1:50051"
    metrics: str | None = None
    services: tuple[str, ...] = tuple(CONTRACTS)
    remotes: Mapping[str, str] = field(default_factory=dict)
    max_streams: int = 1024
    max_ground_calls: int = 4
    grace_s: float = 10.0
    rehearse: bool = True

    def __post_init__(self) -> None:
        split_address(self.listen, "--listen")
        if self.metrics:
            split_address(self.metrics, "--metrics")
        for name in self.services:
            if name not in CONTRACTS:
                raise BadInput("--services", f"'{name}' is unknown; {suggest(name, CONTRACTS)}")
        chained = [name for name in CONTRACTS if name != "loop"]
        for name, address in self.remotes.items():
            if name not in chained:
                raise BadInput("--remote", f"'{name}' is unknown; {suggest(name, chained)}")
            split_address(address, "--remote")

    @property
    def computed_here(self) -> list[str]:
        """FlightLoop runs in its own process every service that is not remote."""
        for_loop = set(CONTRACTS) - set(self.remotes) if "loop" in self.services else set()
        return [name for name in CONTRACTS if name in {*self.services, *for_loop} - {"loop"}]
