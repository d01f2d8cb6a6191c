"""What the default law keeps from one step to the next."""

from dataclasses import dataclass, field

from gncd.astro.timeline import Timeline
from gncd.model.quality import Quality
from gncd.orbit.min_fuel.planned import Course


@dataclass(frozen=True)
class Memory:
    arrival_ns: int | None = None  # while acquiring
    keeping: bool = False
    due_ns: int | None = None
    plan: Timeline = field(default_factory=Timeline)
    quality: Quality = field(default_factory=Quality)
    planned_for: bytes = b""  # a digest of the limits
    course: Course | None = None  # while it is kept with planned burns
    was_kept: bool = False
    back_by_ns: int | None = None  # after an avoidance. A course has a time of its own

    @property
    def has_been_kept(self) -> bool:
        return self.keeping or self.was_kept

    @property
    def return_by_ns(self) -> int | None:
        return self.course.return_by_ns if self.course else self.back_by_ns
