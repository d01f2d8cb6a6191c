"""Whether a ground target can be imaged now."""

import math
from typing import NamedTuple

from gncd.arrays import Array
from gncd.astro.imaging import Camera, can_image, geolocation_error, rate_limit_of
from gncd.astro.pointing import view_of
from gncd.astro.vectors import Vec, norm, take
from gncd.attitude.law import Situation
from gncd.jit.kernel import kernel
from gncd.model.commands import ImagingStatus
from gncd.model.pointing import Target

_EXPOSING_PART = 0.6  # of the pointing limit, for the estimated error must stay in it for a period


class Optics(NamedTuple):
    """A Camera, as kernels take it."""

    ground_sample_m: float
    swath_m: float
    max_smear: float
    motion_compensation: float
    max_pointing_error_rad: float
    min_elevation_rad: float

    @classmethod
    def of(cls, camera: Camera) -> "Optics":
        return cls(*(float(getattr(camera, name)) for name in cls._fields))


class Errors(NamedTuple):
    pointing_rad: float
    rate_rad_s: float
    attitude_sigma_rad: float
    position_sigma_m: float


@kernel
def assess_view(
    optics: Optics, view: Vec, orbit: Array, errors: Errors
) -> tuple[float, float, float, float, bool]:
    """The fields of an ImagingStatus, from what `view_of` gives."""
    (range_m, elevation, _), radius_m = view, norm(take(orbit, 0))
    sigma_rad = math.hypot(errors.attitude_sigma_rad, errors.position_sigma_m / range_m)
    sigma_rad = sigma_rad if sigma_rad < math.pi else math.pi  # which also stands for NaN
    worst_rad = errors.pointing_rad + 2 * sigma_rad
    return (
        elevation,
        rate_limit_of(optics, radius_m),
        geolocation_error(range_m, elevation, errors.pointing_rad),
        sigma_rad,
        can_image(optics, radius_m, elevation, worst_rad, errors.rate_rad_s),
    )


def imaging_status(optics: Optics, target: Target, now: Situation, errors: Errors) -> ImagingStatus:
    view = view_of(target.place_itrf, target.up_itrf, now.sky, now.t, now.orbit)
    elevation, rate_limit, off_m, sigma_rad, ready = assess_view(optics, view, now.orbit, errors)
    return ImagingStatus(elevation, rate_limit, off_m if elevation > 0 else None, sigma_rad, ready)


def is_sharp(camera: Camera, imaging: ImagingStatus, pointing_error_rad: float) -> bool:
    return imaging.ready and pointing_error_rad < _EXPOSING_PART * camera.max_pointing_error_rad
