"""Schedules: what one is, what it costs, whether it is valid, and its best powers."""

from instances.schedules.checker import REASONS, check, examine, examine_each
from instances.schedules.labels import Labels, check_labels, check_order, labels_of
from instances.schedules.objective import Cost, bands_mhz, cost, cost_of, price
from instances.schedules.powers import water_fill, water_fill_each, without_dark_channels
from instances.schedules.rows import as_array, checked_choices, front_ends_of_row, is_row
from instances.schedules.schedule import (
    FrontEnd,
    Schedule,
    ScheduleError,
    Schedules,
    as_plain,
    flatten_groups,
    from_arrays,
    known_positions,
    owners_of,
    positions_of,
    to_arrays,
)
from instances.schedules.splitting import split_masks
