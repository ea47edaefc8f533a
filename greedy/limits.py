"""How every heuristic ends: with no schedule rather than one that breaks a limit of the link's."""

import math

from instances.judging.answers import Answer
from instances.problem.instance import Instance
from instances.problem.link_limits import most_emitted_mw
from instances.schedules.schedule import Schedule, to_arrays


def answer_within_limits(instance: Instance, schedule: Schedule | None, timed_out: bool) -> Answer:
    """The answer for a water-filled choice of channels, whose spans are within the limit."""
    if not instance.has_link_limits:
        return Answer(schedule, timed_out=timed_out)
    if schedule is None:
        message = "the chosen channels cannot carry the demand"
    else:
        _, power_mw, _ = to_arrays(schedule)
        emitted_mw = power_mw.sum()
        if emitted_mw <= most_emitted_mw(instance.max_total_power_mw):
            return Answer(schedule, timed_out=timed_out)
        message = (
            f"the chosen channels need {emitted_mw:.10g} mW, which is over the total power limit "
            f"of {instance.max_total_power_mw:.10g} mW"
        )
    if timed_out:
        return Answer(None, timed_out=True)
    if instance.max_span_mhz < math.inf:
        message = f"within the span limit of {instance.max_span_mhz:g} MHz, {message}"
    return Answer(None, message=message)
