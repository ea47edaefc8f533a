"""Schedules: what one is, what it costs, whether it is valid, and its best powers."""

from instances.schedules.checker import Examined, Schedules, examine_each
from instances.schedules.faults import REASONS, Kind, worded
from instances.schedules.labels import Labels, check_labels, column_order, labels_of, labels_of_rows
from instances.schedules.objective import Cost, as_one_draw, check, cost, examine, from_one_draw
from instances.schedules.powers import (
    water_fill,
    with_powers,
    with_powers_anew,
    without_dark_channels,
)
from instances.schedules.rows import (
    LABEL_TYPE,
    as_array,
    checked_choices,
    front_ends_of_row,
    is_row,
)
from instances.schedules.schedule import (
    Burst,
    Entries,
    FrontEnd,
    Schedule,
    ScheduleError,
    as_plain,
    bursts_of,
    channel_lists,
    entries_of,
    from_entries,
    from_rows,
    names_radios,
    positions_of,
    rows_of,
)
from instances.schedules.splitting import split_masks
