"""Where a track first leaves the range of its density model."""

from typing import NamedTuple

import numpy as np

from gncd.arrays import Array, IntArray
from gncd.astro import gost
from gncd.astro.atmosphere import DensityModel, SpaceWeather, gost_density
from gncd.astro.frames import Frame, convert_states, geodetic_from_itrf
from gncd.astro.time import TimeScale, format_epoch


class DensityGap(NamedTuple):
    epoch_ns: int
    height_m: float

    @property
    def note(self) -> str:
        where = (
            "where its formula is not positive, as at night under a very quiet Sun"
            if gost.LOWEST_M <= self.height_m <= gost.HIGHEST_M
            else f"outside {gost.LOWEST_M / 1e3:g} to {gost.HIGHEST_M / 1e3:g} km"
        )
        when = format_epoch(self.epoch_ns, TimeScale.UTC)[:19]
        return (
            f"{gost.NAME} gives no density {where}. NRLMSISE-00 took its place wherever it gave "
            f"none, first at {when} UTC and {self.height_m / 1e3:.1f} km."
        )


class GapSearch:
    """Is shown a track piece by piece, and keeps the first gap."""

    def __init__(self, weather: SpaceWeather) -> None:
        self._weather = weather
        self.found: DensityGap | None = None

    @property
    def searching(self) -> bool:
        """NRLMSISE-00 has no gaps."""
        return self._weather.density_model is DensityModel.GOST and self.found is None

    def along(self, epochs_ns: IntArray, states_gcrf: Array) -> None:
        if not self.searching:
            return
        places = convert_states(epochs_ns, states_gcrf, Frame.GCRF, Frame.ITRF)[:, :3]
        if len(gaps := np.flatnonzero(np.isnan(gost_density(epochs_ns, places, self._weather)))):
            height_m = float(geodetic_from_itrf(places[gaps[0]])[2])
            self.found = DensityGap(int(epochs_ns[gaps[0]]), height_m)
