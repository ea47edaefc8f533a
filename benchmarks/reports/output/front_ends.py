"""What each front end does in a run's schedules."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.reports.analysis.study import Folder, load_study
from benchmarks.store import reading
from benchmarks.store.packing import unpacked_instance, unpacked_schedule
from instances import Instance, Schedule
from instances.schedules import as_one_draw, examine, from_one_draw, positions_of

_SCHEDULES = """
SELECT member, entry, repeat, content, schedule
FROM pairs JOIN results USING (instance, setup) JOIN instances ON instances.id = instance
WHERE schedule IS NOT NULL ORDER BY member
"""
_RUN = ["member", "entry", "repeat"]
_COLUMNS = ["radio", "name", "low_mhz", "high_mhz", "span_mhz", "channel_count", "level", "duty"]
_COLUMNS += ["emitted_mw", "rate_mbps"]


def front_ends(folder: Folder) -> pd.DataFrame:
    """Get what each front end does in a run's schedules.

    Args:
        folder: The `out` folder of a run.

    Returns:
        A row for each front end in use, with `instance`, `method`, `repeat`, `seed` and the suite's
        parameters. Then come its `radio` and that one's `name`; the `low_mhz`, `high_mhz` and
        `span_mhz` of its block; its `channel_count`, `level` and `duty`; the `emitted_mw` while on
        the air; and the `rate_mbps` that it carries.
    """
    study = load_study(folder)
    rows = []
    with reading(folder) as store:
        for *run, content, schedule in store.execute(_SCHEDULES):
            link = unpacked_instance(content, "link")
            rows += [(*run, *each) for each in _described(link, unpacked_schedule(schedule))]
    used = pd.DataFrame(rows, columns=[*_RUN, *_COLUMNS]).astype(
        dict.fromkeys(_RUN, "int64") | {"level": "Int64"}
    )
    about = list(dict.fromkeys(["instance", "method", "repeat", "seed", *study.parameters]))
    runs = study.runs[["member", "entry", *about]]
    return runs.merge(used, on=_RUN)[about + _COLUMNS]


def _described(link: Instance, stored: Schedule) -> Iterator[tuple[Any, ...]]:
    schedule = from_one_draw(link, as_one_draw(link, stored))  # earlier stores have no levels
    finding = examine(link, schedule)
    for place, each in enumerate(schedule.front_ends):
        low_mhz, high_mhz = finding.bands_mhz[place]
        radio = place if each.radio is None else each.radio
        name = link.radios[min(radio, len(link.radios) - 1)].name
        bits_per_hz = finding.bits_per_hz[positions_of(np.array(each.channels), link.index)].sum()
        block = low_mhz, high_mhz, high_mhz - low_mhz, len(each.channels)
        rate_mbps = each.duty * link.channel_width_mhz * bits_per_hz
        yield radio, name, *block, each.level, each.duty, sum(each.power_mw), rate_mbps
