"""Mass and areas under the keywords of an OPM, which NASA also uses in an OEM's comments."""

import re
from collections.abc import Mapping

from gnc_client.formats.keywords import Keywords, number_of
from gncd.v1.vehicle_pb2 import Vehicle

FIELDS = {
    "MASS": "mass_kg",
    "SOLAR_RAD_AREA": "radiation_area_m2",
    "SOLAR_RAD_COEFF": "radiation_coefficient",
    "DRAG_AREA": "drag_area_m2",
    "DRAG_COEFF": "drag_coefficient",
}
_COMMENT = re.compile(rf"({'|'.join(FIELDS)}) *= *(\d[\d.]*(?:[eE][-+]?\d+)?) *(\[?(kg|m\W*2)\]?)?")


def vehicle_from(values: Mapping[str, float]) -> Vehicle | None:
    """A mass of zero stands for one that is not known."""
    vehicle = Vehicle()
    for key, value in values.items():
        if value > 0 or (value == 0 and key != "MASS"):
            setattr(vehicle, FIELDS[key], value)
    return vehicle if vehicle.ListFields() else None


def vehicle_in(message: Keywords) -> Vehicle | None:
    units = {
        "MASS": ("kg",),
        "SOLAR_RAD_AREA": ("m**2", "m^2", "m2"),
        "DRAG_AREA": ("m**2", "m^2", "m2"),
    }
    stated = {key: message.number(key, *units.get(key, ())) for key in FIELDS if key in message}
    for key in (key for key, value in stated.items() if value < 0):
        raise message.error(key, f"{key} is negative")
    return vehicle_from(stated)


def stated_in(comment: str) -> dict[str, float]:
    found = _COMMENT.fullmatch(comment)
    return {found[1]: number_of(found[2])} if found else {}


def values_of(vehicle: Vehicle | None) -> dict[str, float]:
    return {
        key: getattr(vehicle, f) for key, f in FIELDS.items() if vehicle and vehicle.HasField(f)
    }


def comments_for(vehicle: Vehicle | None) -> list[str]:
    return [f"{key}={value!r}" for key, value in values_of(vehicle).items()]
