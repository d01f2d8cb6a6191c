"""GNSS fixes: read from messages, checked, and brought into the GCRF."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from gncd.arrays import Array, Integers, Shape
from gncd.astro.frames import Frame, convert_states
from gncd.errors import BadInput
from gncd.v1.navigation_pb2 import GnssFix, OrbitFilterSettings
from gncd.wire.values import read_epoch, read_frame, read_number, read_position, read_velocity

POSITION_SIGMA, VELOCITY_SIGMA = 6, 7


@dataclass(frozen=True)
class Fixes:
    """A row is position, velocity and their two sigmas; the last is zero for position alone."""

    epochs_ns: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    rows: Annotated[Array, Shape(None, 8)] = field(default_factory=lambda: np.zeros((0, 8)))

    def __post_init__(self) -> None:
        if len(self.epochs_ns) != len(self.rows):
            raise BadInput("fixes", "need one epoch each")

    def __len__(self) -> int:
        return len(self.epochs_ns)

    def __getitem__(self, part: slice) -> "Fixes":
        return Fixes(self.epochs_ns[part], self.rows[part])

    def __add__(self, later: "Fixes") -> "Fixes":
        return Fixes(
            np.concatenate([self.epochs_ns, later.epochs_ns]), np.vstack([self.rows, later.rows])
        )


NO_FIXES = Fixes()


def read_fixes(messages: Sequence[GnssFix], settings: OrbitFilterSettings) -> Fixes:
    if not messages:
        return NO_FIXES
    epochs_ns: list[int] = []
    frames, rows = [], []
    sigmas = settings.position_sigma_m, settings.velocity_sigma_m_s
    try:
        for message in messages:
            epoch_ns = read_epoch(message)
            if epochs_ns and epoch_ns <= epochs_ns[-1]:
                raise BadInput("epoch_tai_ns", "time must run forwards from one fix to the next")
            frames.append(read_frame(message.frame))
            rows.append(_read_row(message, *sigmas))
            epochs_ns.append(epoch_ns)
    except BadInput as error:
        raise error.inside(f"gnss_fixes[{len(epochs_ns)}]") from None
    fixes = Fixes(np.array(epochs_ns), np.array(rows))
    for frame in set(frames) - {Frame.GCRF}:
        chosen = np.array([own is frame for own in frames])
        states = fixes.rows[chosen, :6]
        fixes.rows[chosen, :6] = convert_states(fixes.epochs_ns[chosen], states, frame, Frame.GCRF)
    return fixes


def _read_row(message: GnssFix, position_sigma: float, velocity_sigma: float) -> tuple[float, ...]:
    position = read_position(message)
    position_sigma = read_number(message, "position_sigma_m", position_sigma, 1e-4, 1e6)
    if not message.HasField("velocity_m_s"):
        return *position, 0.0, 0.0, 0.0, position_sigma, 0.0
    velocity_sigma = read_number(message, "velocity_sigma_m_s", velocity_sigma, 1e-7, 1e3)
    return *position, *read_velocity(message, position), position_sigma, velocity_sigma
