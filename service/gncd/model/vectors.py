"""Checks and scalings of three-vectors that give the same bits wherever they are made."""

import math

from gncd.astro.vectors import Vec
from gncd.errors import BadInput


def bounded(vector: Vec, field: str, largest: float) -> Vec:
    if not math.hypot(*vector) <= largest:
        if not all(map(math.isfinite, vector)):
            raise BadInput(field, f"is {vector}, which is not finite")
        raise BadInput(field, f"has size {math.hypot(*vector):g}; the limit is {largest:g}")
    return vector


def direction_of(vector: Vec) -> Vec:
    (x, y, z), length = vector, math.hypot(*vector)
    return x / length, y / length, z / length
