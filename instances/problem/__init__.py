"""States the problem: an `Instance`, its channels and its radio, checked and then lowered."""

from instances.problem.calibration import calibrated, linear_mean_db
from instances.problem.capacity import (
    OUT_OF_ROOM,
    capacity_between,
    refuse_overflow,
    settle_feasibility,
)
from instances.problem.channels import NULL_GAIN_DB, SPACING_TOLERANCE, Channel
from instances.problem.equipment import (
    BUILT_IN,
    PER_FRONT_END,
    checked_levels,
    checked_radios,
    equipment_of,
    equipment_text,
    is_built_in,
)
from instances.problem.fitting import reachable_channels
from instances.problem.float_columns import float_column, is_masked, is_missing
from instances.problem.instance import (
    PAPER_WIDTH_MHZ,
    THERMAL_NOISE_DBM_PER_HZ,
    Instance,
    assembled,
    fields_in_use,
    findings_of,
    lowered_of,
    require_instance,
    value_of,
    with_gains,
)
from instances.problem.lowering import Feasibility, Lowered, lower, rate_nats
from instances.problem.plausibility import WIFI_WIDTH_MHZ, look_like_wifi
from instances.problem.radio import MAX_PATTERN_LENGTH, PAPER_RADIO, Radio, has_bursts, stated_keys
from instances.problem.ranges import (
    MAX_CHANNELS,
    MAX_INDEX,
    MAX_JOBS,
    MAX_NAME_LENGTH,
    RANGES,
    checked_count,
    checked_number,
    checked_seconds,
    checked_value,
    out_of_range,
)
from instances.problem.rounded_centers import Written
from instances.problem.settings import apply_settings, with_presets, without_replaced
from instances.problem.structure import (
    ON_DEVICES,
    Structure,
    refusal,
    require_support,
    support_in_words,
)
