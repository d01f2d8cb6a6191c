"""The propellant books: every firing uses thrust * time / exhaust speed, whatever law made it."""

from collections.abc import Iterable, Sequence

from gncd.astro.time import SECOND
from gncd.jit.kernel import also_in_kernels
from gncd.model.commands import Firing
from gncd.model.vehicle import Body, Thrusters
from gncd.thrust.firings import part_before

_EMPTY_KG = 1e-9  # what rounding leaves in an empty tank


@also_in_kernels
def vehicle_mass_kg(first_mass_kg: float, full_kg: float, propellant_kg: float) -> float:
    return first_mass_kg - (full_kg - propellant_kg)


class Tank:
    def __init__(self, body: Body, thrusters: Thrusters) -> None:
        self.full_kg, self.first_mass_kg = body.propellant_kg, body.mass_kg
        self.flow_per_n: list[float] = (1 / thrusters.exhaust_speed_m_s).tolist()

    def mass_kg(self, propellant_kg: float) -> float:
        """Of the whole vehicle."""
        return vehicle_mass_kg(self.first_mass_kg, self.full_kg, propellant_kg)

    def left_at(self, epoch_ns: int, propellant_kg: float, firings: Iterable[Firing]) -> float:
        """A thruster that has failed since the last step is charged as if it had fired."""
        left_kg = propellant_kg - self._used_until(epoch_ns, firings)
        return left_kg if left_kg > _EMPTY_KG else 0.0

    def until_dry(self, firings: Sequence[Firing], propellant_kg: float) -> list[Firing] | None:
        """The firings up to the moment that the propellant runs out, or None if it lasts."""
        if self._used_until(2**62, firings) <= propellant_kg:
            return None
        enough_ns, dry_ns = min(f.start_ns for f in firings), max(f.end_ns for f in firings)
        while dry_ns - enough_ns > 1:
            middle_ns = (enough_ns + dry_ns) // 2
            if self._used_until(middle_ns, firings) <= propellant_kg:
                enough_ns = middle_ns
            else:
                dry_ns = middle_ns
        return part_before(firings, enough_ns)

    def _used_until(self, epoch_ns: int, firings: Iterable[Firing]) -> float:
        used_kg, flow_per_n = 0.0, self.flow_per_n
        for thruster, start_ns, end_ns, thrust_n, _ in firings:
            if start_ns < epoch_ns:
                length_ns = (end_ns if end_ns < epoch_ns else epoch_ns) - start_ns
                used_kg += thrust_n * length_ns / SECOND * flow_per_n[thruster]
        return used_kg
