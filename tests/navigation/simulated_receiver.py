"""A receiver at 260 km, worked out apart from the filter's model, that writes RINEX.

Its light time is solved on the precise orbits themselves. Its clock is a millisecond off and is
reset, its ionosphere is a strong thin shell, and each satellite has a delay between its bands.
"""

import numpy as np
from simulated_stations import errors_m, with_burn

from gnc_client.constellation import PreciseOrbits
from gnc_client.formats.sp3 import read_sp3
from gnc_client.formats.text import TextFile
from gnc_sim.truth.carrier import ionospheric_delays_m
from gncd.astro.constants import SPEED_OF_LIGHT as C
from gncd.astro.elements import state_from_elements
from gncd.astro.forces import ForceModel
from gncd.astro.time import SECOND, format_epoch, parse_epoch

START = parse_epoch("2010-07-01T06:00:00", "GPS")
L1, L2 = 1575.42e6, 1227.6e6
ANTENNA_M = 0.5  # above the centre of mass


class SimulatedReceiver:
    def __init__(
        self,
        data,
        hours=3.0,
        step_s=30,
        vertical_delay_m=5.0,
        code_sigma_m=0.5,
        seed=1,
        burn_m_s=0.0,
    ):
        self.sp3, rng = data / "rinex/igs15904.sp3.gz", np.random.default_rng(seed)
        orbits = PreciseOrbits([read_sp3(TextFile(self.sp3))])
        self.tags_ns = START + np.arange(int(hours * 3600 / step_s)) * step_s * SECOND
        model = ForceModel(120, True, True, drag_m2_kg=0.004, solid_tides=True)
        start = state_from_elements(np.array([6.638e6, 0.001, 0.0, 1.686, seed, 0.0]))
        self.truth = with_burn(model, self.tags_ns, start, burn_m_s)
        seconds = (self.tags_ns - START) / SECOND
        clock_s = (4e-4 + 2e-7 * seconds + np.cumsum(rng.normal(0, 3e-9, len(seconds)))) % 1e-3
        received_ns = self.tags_ns - np.round(clock_s * SECOND).astype(np.int64)
        clock_s = (self.tags_ns - received_ns) / SECOND
        here = self.truth[:, :3] - self.truth[:, 3:] * clock_s[:, None]
        self.resets = np.cumsum(np.diff(clock_s, prepend=0) < -5e-4)
        here *= 1 + ANTENNA_M / np.linalg.norm(here, axis=1, keepdims=True)
        self.records = [{} for _ in seconds]
        for name in orbits.names:
            delay_s = np.zeros(len(seconds))
            for _ in range(3):
                sent_ns = received_ns - np.round(delay_s * SECOND).astype(np.int64)
                sender = orbits.transmitter(name, sent_ns)
                line = sender.states[:, :3] - here
                delay_s = np.nan_to_num(np.linalg.norm(line, axis=1) / C)
            paths_m = C * (delay_s + clock_s) - sender.clocks_m
            sines = (line * here).sum(axis=1) / np.linalg.norm(line, axis=1) / 6.638e6
            group_delay_m, cycles = rng.normal(0, 1.5), rng.integers(-1000, 1000, 2)
            for k in np.flatnonzero(np.isfinite(paths_m) & (sines > 0.15)):
                slant_m = ionospheric_delays_m(
                    vertical_delay_m, int(self.tags_ns[k]), here[k], sender.states[k : k + 1]
                )[0]
                cycles += rng.integers(-20, 20, 2) * (rng.random() < 0.003)  # and no flag says so
                self.records[k][name] = values = []
                for hertz, ambiguity in zip((L1, L2), cycles, strict=True):
                    scale = (L1 / hertz) ** 2
                    code_m = paths_m[k] + scale * (slant_m + group_delay_m)
                    phase_m = paths_m[k] - scale * slant_m + rng.normal(0, 0.002)
                    values += [
                        code_m + rng.normal(0, code_sigma_m),
                        phase_m * hertz / C + ambiguity,
                    ]

    def write_rinex(self, path, types=("C1C", "L1C", "C2W", "L2W")):
        lines = [
            f"{'4.00':>9}{'':11}{'OBSERVATION DATA':20}{'G':20}RINEX VERSION / TYPE",
            f"{'LOW':60}MARKER NAME",
            f"{f'G{len(types):5} ' + ' '.join(types):60}SYS / # / OBS TYPES",
            f"{'':60}END OF HEADER",
        ]
        for tag_ns, record in zip(self.tags_ns, self.records, strict=True):
            date = format_epoch(tag_ns, "GPS")[:19].translate(str.maketrans("-T:", "   "))
            lines.append(f"> {date}.0000000  0{len(record):3}")
            for name, values in record.items():
                lines.append(name + "".join(f"{value:14.3f}  " for value in values[: len(types)]))
        path.write_text("\n".join(lines) + "\n")
        return path

    def errors_m(self, orbit):
        """After two hours."""
        assert (orbit.epochs_ns == self.tags_ns).all()
        return errors_m(orbit, self.truth, self.tags_ns >= START + 7200 * SECOND)
