"""What Bonmin and Couenne share: an options file, and a log that alone holds their bound."""

import re
from pathlib import Path

from minlp.solvers.protocol import Option, finite

_NUMBER = r"([-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|inf))"
_BOUND = re.compile(rf"(?:best possible|^Lower bound:)\s+{_NUMBER}|Search completed", re.MULTILINE)
_GAP_LEFT = re.compile(
    rf"Exiting as integer gap of {_NUMBER}.*?best objective {_NUMBER}", re.DOTALL
)


def write_options(solver: str, options: dict[str, Option], seconds: float) -> None:
    """Write `bonmin.opt` or `couenne.opt` here: only so does a time limit reach both."""
    given = options.get("time_limit", seconds)
    limit = min(seconds, 1e9, given) if isinstance(given, int | float) else given
    lines = []
    for key, value in (options | {"time_limit": limit}).items():
        word = ("yes" if value else "no") if isinstance(value, bool) else value
        lines.append(f"{key} {word}\n")
    Path(f"{solver}.opt").write_text("".join(lines), encoding="utf-8")


def option_complaint(log: str) -> str:
    """Why the solver aborted on reading its options; empty if it did not."""
    if "OPTION_INVALID" not in log:
        return ""
    said = re.search(r"(?:Read Option|Setting|Option \")[^\n]*", log)
    return said[0].strip() if said else "a name or value is not valid"


def bound_in(log: str) -> float | None:
    """The last lower bound in a log. Progress lines say nothing once a search has completed."""
    last = ["", *_BOUND.findall(log)][-1]
    if last:
        return finite(float(last))
    stopped_early = _GAP_LEFT.search(log)
    return float(stopped_early[2]) - float(stopped_early[1]) if stopped_early else None
