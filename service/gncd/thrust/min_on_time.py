"""The minimum on-time, kept from one command to the next.

A *burn* is a run of firings of one thruster that follow on from one another. One that is too short
is never lit, and one that is lit burns for the minimum whatever later commands want.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from gncd.astro.time import nanoseconds
from gncd.model.commands import Firing
from gncd.model.vehicle import Thrusters
from gncd.thrust.firings import part_after


class Kept(NamedTuple):
    firings: list[Firing]
    commitments: tuple[Firing, ...]  # the first minimum on-time of each burn
    dropped: bool  # a burn was too short


class MinOnTime:
    def __init__(self, thrusters: Thrusters) -> None:
        self._least_ns = {
            k: nanoseconds(seconds) for k, seconds in enumerate(thrusters.min_on_time_s) if seconds
        }

    def keep(
        self,
        firings: list[Firing],
        start_ns: int,
        lit: Collection[int],
        commitments: Sequence[Firing],
    ) -> Kept:
        """For a command that takes over at `start_ns`, when the thrusters in `lit` are burning."""
        if not (self._least_ns and (firings or commitments)):
            return Kept(firings, (), False)
        kept, dropped = [f for f in firings if f.thruster not in self._least_ns], False
        binding = [c for c in commitments if c.thruster in lit and c.start_ns < start_ns < c.end_ns]
        later: list[Firing] = []
        for thruster, least_ns in self._least_ns.items():
            own = sorted(f for f in firings if f.thruster == thruster)
            for commitment in binding:
                if commitment.thruster == thruster:
                    own = _held_on(own, commitment._replace(start_ns=start_ns))
            for burn in _burns(own):
                first = burn[0]
                if thruster in lit and first.start_ns == start_ns:
                    kept += burn
                elif burn[-1].end_ns - first.start_ns >= least_ns:
                    kept += burn
                    later.append(first._replace(end_ns=first.start_ns + least_ns))
                else:
                    dropped = True
        return Kept(kept, (*binding, *later), dropped)


def _burns(firings: Sequence[Firing]) -> Iterator[list[Firing]]:
    burn: list[Firing] = []
    for firing in firings:
        if burn and firing.start_ns != burn[-1].end_ns:
            yield burn
            burn = []
        burn.append(firing)
    if burn:
        yield burn


def _held_on(firings: list[Firing], owed: Firing) -> list[Firing]:
    """One thruster's firings, with no gap until the end of what is owed."""
    if not firings or firings[0].start_ns > owed.start_ns:
        return [owed, *part_after(firings, owed.end_ns)]
    *before, last = burn = next(_burns(firings))
    if last.end_ns >= owed.end_ns:
        return firings
    later = part_after(firings[len(burn) :], owed.end_ns)
    return [*before, last._replace(end_ns=owed.end_ns), *later]
