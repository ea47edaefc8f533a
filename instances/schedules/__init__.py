"""Schedules: what one is, what it costs, whether it is valid, and its best powers."""

from instances.schedules.allocations import schedule_of, unpowered
from instances.schedules.checker import check, examine, examine_each
from instances.schedules.faults import REASONS, Kind
from instances.schedules.labels import Labels, check_labels, column_order, labels_of, labels_of_rows
from instances.schedules.objective import Cost, bands_mhz, cost, cost_of, price, price_of
from instances.schedules.powers import (
    check_names,
    water_fill,
    water_fill_each,
    with_powers_anew,
    without_dark_channels,
)
from instances.schedules.radio_checker import bits_per_hz, uses_of
from instances.schedules.rows import (
    LABEL_TYPE,
    as_array,
    checked_choices,
    front_ends_of_row,
    is_row,
)
from instances.schedules.schedule import (
    FrontEnd,
    Schedule,
    ScheduleError,
    Schedules,
    as_plain,
    channel_lists,
    flatten_groups,
    from_arrays,
    known_positions,
    names_radios,
    owners_of,
    positions_of,
    radios_of,
    to_arrays,
)
from instances.schedules.splitting import split_masks
