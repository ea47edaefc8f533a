"""States the problem: an `Instance`, its channels and its radio, checked and then lowered."""

from instances.problem.capacity import capacity_between, settle_device, settle_feasibility
from instances.problem.channels import NULL_GAIN_DB, SPACING_TOLERANCE, Channel, checked_columns
from instances.problem.device import has_unlimited_rate, reachable_channels
from instances.problem.equipment import (
    BUILT_IN,
    PER_FRONT_END,
    checked_levels,
    checked_radios,
    equipment_of,
    equipment_text,
)
from instances.problem.float_columns import is_masked, is_missing
from instances.problem.instance import (
    PAPER_WIDTH_MHZ,
    THERMAL_NOISE_DBM_PER_HZ,
    Instance,
    capacity_within,
    device_of,
    fields_in_use,
    findings_of,
    gain_warning,
    problem_of,
    rebuilt,
    refusal,
    require_instance,
    require_like_front_ends,
    value_of,
)
from instances.problem.lowering import lower, rate_mbps, rate_nats
from instances.problem.radio import PAPER_RADIO, Radio
from instances.problem.ranges import (
    MAX_CHANNELS,
    MAX_INDEX,
    MAX_JOBS,
    MAX_NAME_LENGTH,
    RANGES,
    checked_count,
    checked_number,
    checked_seconds,
    out_of_range,
)
from instances.problem.rounded_centers import Digits, digits_of
from instances.problem.settings import (
    apply_settings,
    linear_mean_db,
    with_interference,
    with_own_limits,
    without_replaced,
)
from instances.problem.wifi import ASSUMED_CIRCUITS
