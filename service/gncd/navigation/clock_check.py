"""Rejects a step whose stamp is that of a wrong clock, before it makes every true one late."""

from gncd.astro.time import SECOND
from gncd.errors import BadInput

_LEAST_DISAGREEMENT_NS = 1800 * SECOND


def check_clock(step_ns: int, sampled_ns: int, usual_ns: int | None, longest_ns: int) -> None:
    """The spans run from the last step to this one, and to its newest sample.

    Samples that end where a step as long as the last would end, in a step many times as long, say
    that the stamp is wrong. A true outage has no samples, or has some near its end.
    """
    if step_ns > longest_ns:
        cause = f"is {step_ns / SECOND:g} s after the last step"
        raise BadInput("epoch_tai_ns", f"{cause}; max_step_s allows {longest_ns / SECOND:g} s")
    age_ns = step_ns - sampled_ns
    usual_ns = usual_ns or age_ns // 300
    if 0 < sampled_ns <= 3 * usual_ns and age_ns > max(_LEAST_DISAGREEMENT_NS, 10 * usual_ns):
        cause = f"is {age_ns / SECOND:g} s after the newest of its own samples, so a clock is wrong"
        raise BadInput("epoch_tai_ns", f"{cause}; if not, send them in an earlier step")
