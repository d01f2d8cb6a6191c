"""The table of laws: for each field of the `law` oneof, its settings and the law made from them."""

from collections.abc import Callable
from typing import Any

from gncd.thrust.allocation import Allocation, AllocationSettings
from gncd.thrust.continuous import Continuous, ContinuousSettings
from gncd.thrust.law import Hardware, Law
from gncd.thrust.mission.law import MissionLaw
from gncd.thrust.mission.settings import MissionSettings
from gncd.thrust.turn_to_burn import TurnToBurn, TurnToBurnSettings

DEFAULT_LAW = "allocation"
LAWS: dict[str, tuple[type, Callable[[Any, Hardware], Law]]] = {
    "allocation": (AllocationSettings, Allocation),
    "continuous": (ContinuousSettings, Continuous),
    "mission": (MissionSettings, MissionLaw),
    "turn_to_burn": (TurnToBurnSettings, TurnToBurn),
}
