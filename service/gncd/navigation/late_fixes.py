"""What it takes to use a late measurement at its own time: an earlier track, and the thrust since.

The filter goes back to that track and forwards again. To run the present one backwards instead
would leave in it the process noise of time that has not yet passed.
"""

from dataclasses import dataclass, replace

from gncd.model.segments import Segments, clipped, timeline_of
from gncd.navigation.orbit_filter import FilterState, OrbitFilter, Track


@dataclass(frozen=True)
class Rollback:
    track: Track  # with every measurement so far in it
    thrust: Segments = ()  # that has acted from then until the last step

    def extended(self, thrust: Segments, start_ns: int, end_ns: int) -> "Rollback":
        """By the part of a step's thrust that acted."""
        if not thrust:
            return self
        start_ns = max(start_ns, self.track.epoch_ns)
        return Rollback(self.track, self.thrust + clipped(thrust, start_ns, end_ns))

    def advanced(self, orbit_filter: OrbitFilter, epoch_ns: int) -> "Rollback | None":
        """To the earliest epoch that a measurement may still have, so that it stays small."""
        own = replace(orbit_filter, thrust_n=timeline_of(self.thrust))
        track = own.coast(FilterState(self.track), epoch_ns).track
        return Rollback(track, clipped(self.thrust, epoch_ns, 2**62)) if track else None
