"""Whether a ground target can be imaged now."""

import math

from gncd.astro.imaging import Camera, geolocation_error
from gncd.astro.pointing import view_of
from gncd.attitude.law import Situation
from gncd.model.commands import ImagingStatus
from gncd.model.estimates import OrbitEstimate
from gncd.model.pointing import Target

_EXPOSING_PART = 0.6  # of the pointing limit, for the estimated error must stay in it for a period


def imaging_status(
    camera: Camera,
    target: Target,
    now: Situation,
    errors: tuple[float, float],
    orbit: OrbitEstimate | None,
    attitude_sigma_rad: float,
) -> ImagingStatus:
    range_m, elevation, _ = view_of(target.place_itrf, target.up_itrf, now.sky, now.t, now.orbit)
    radius_m, (pointing, rate) = math.hypot(*now.orbit.tolist()[:3]), errors
    sigma_rad = math.hypot(attitude_sigma_rad, orbit.position_sigma_m / range_m if orbit else 0)
    sigma_rad = sigma_rad if sigma_rad < math.pi else math.pi  # which also stands for NaN
    return ImagingStatus(
        elevation,
        camera.rate_limit(radius_m),
        geolocation_error(range_m, elevation, pointing) if elevation > 0 else None,
        sigma_rad,
        camera.is_ready(radius_m, elevation, pointing + 2 * sigma_rad, rate),
    )


def is_sharp(camera: Camera, imaging: ImagingStatus, pointing_error_rad: float) -> bool:
    return imaging.ready and pointing_error_rad < _EXPOSING_PART * camera.max_pointing_error_rad
