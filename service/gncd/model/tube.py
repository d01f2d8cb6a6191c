"""The bound on the ground track that orbit keeping holds."""

from dataclasses import dataclass

import numpy as np

from gncd.arrays import Array


@dataclass(frozen=True)
class Tube:
    radius_m: float
    cross_track_only: bool
    aim_fraction: float

    def size(self, errors: Array) -> Array:
        """Of along-track and cross-track errors, in the last axis."""
        return (
            np.abs(errors[..., 1])
            if self.cross_track_only
            else np.hypot(errors[..., 0], errors[..., 1])
        )
