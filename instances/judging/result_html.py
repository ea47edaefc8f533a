"""Results as a notebook shows them."""

from collections.abc import Sequence
from typing import Any

_MOST_LISTED = 12  # channels of a front end
_HEADINGS = ("Method", "Status", "System (mW)", "Gap (%)", "Time (ms)", "Channels", "Message")


def results_as_html(results: Sequence[dict[str, Any]]) -> str:
    """A table with a row for each `Result.to_dict()`. It has gaps if one is proved optimal."""
    import pandas as pd  # slow to import

    optima = [each["system_power_mw"] for each in results if each["status"] == "optimal"]
    optimum_mw = min(filter(None, optima), default=None)
    table = pd.DataFrame([_cells(result, optimum_mw) for result in results], columns=_HEADINGS)
    return table.loc[:, table.any()].to_html(index=False)


def _cells(result: dict[str, Any], optimum_mw: float | None) -> list[str]:
    power_mw = result["system_power_mw"]
    gap = ""
    if power_mw is not None and optimum_mw is not None:
        gap_pct = 100 * (power_mw / optimum_mw - 1)
        gap = f"{gap_pct:.1g}" if 1e-6 < gap_pct < 0.01 else f"{gap_pct:z.2f}"
    return [
        result["method"],
        result["status"],
        "" if power_mw is None else f"{power_mw:,.1f}",
        gap,
        f"{1000 * (result['solve_seconds'] + result['build_seconds']):,.3f}",
        " ".join(map(_front_end, result["front_ends"])),
        result["message"],
    ]


def _front_end(described: dict[str, Any]) -> str:
    radio = f"radio {described['radio']}: " if "radio" in described else ""
    channels = described["channels"]
    if len(channels) > _MOST_LISTED:
        return f"{radio}[{len(channels):,} from {min(channels)} to {max(channels)}]"
    return f"{radio}{channels}"
