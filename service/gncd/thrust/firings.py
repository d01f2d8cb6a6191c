"""Firings, and the propellant that they use."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gncd.arrays import Array
from gncd.astro.time import SECOND

_EMPTY_KG = 1e-9


@dataclass(frozen=True)
class Firing:
    thruster: int
    start_ns: int
    end_ns: int
    thrust_n: float

    def impulse_until(self, epoch_ns: int) -> float:
        return self.thrust_n * max(min(epoch_ns, self.end_ns) - self.start_ns, 0) / SECOND


def _used_until(firings: Iterable[Firing], flow_per_n: Array, epoch_ns: int) -> float:
    return float(sum(f.impulse_until(epoch_ns) * flow_per_n[f.thruster] for f in firings))


def propellant_left(
    propellant_kg: float, firings: Iterable[Firing], flow_per_n: Array, epoch_ns: int
) -> float:
    """What rounding leaves in an empty tank is nothing."""
    left_kg = propellant_kg - _used_until(firings, flow_per_n, epoch_ns)
    return left_kg if left_kg > _EMPTY_KG else 0.0


def left_before(firings: Iterable[Firing], epoch_ns: int) -> list[Firing]:
    return [replace(f, end_ns=min(f.end_ns, epoch_ns)) for f in firings if f.start_ns < epoch_ns]


def left_after(firings: Iterable[Firing], epoch_ns: int) -> list[Firing]:
    return [replace(f, start_ns=max(f.start_ns, epoch_ns)) for f in firings if f.end_ns > epoch_ns]


def within_tank(firings: list[Firing], flow_per_n: Array, propellant_kg: float) -> list[Firing]:
    """The same list if the propellant lasts; else the firings up to the moment it runs out."""
    enough_ns = min((f.start_ns for f in firings), default=0)
    dry_ns = max((f.end_ns for f in firings), default=0)
    if _used_until(firings, flow_per_n, dry_ns) <= propellant_kg:
        return firings
    while dry_ns - enough_ns > 1:
        middle_ns = (enough_ns + dry_ns) // 2
        if _used_until(firings, flow_per_n, middle_ns) <= propellant_kg:
            enough_ns = middle_ns
        else:
            dry_ns = middle_ns
    return [replace(f, end_ns=min(f.end_ns, enough_ns)) for f in firings if f.start_ns < enough_ns]
