"""An instance of the problem: a link, its channels and the rate it must carry."""

import math
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from instances.compiling.kernels import Floats, Ints
from instances.diagnostics.errors import InputError, shown
from instances.diagnostics.notes import GainWarning, collected, numbered, tell
from instances.problem.capacity import Spectrum, most_rate
from instances.problem.channels import Channel, checked_columns
from instances.problem.link_limits import checked_limit, checked_span_limit, widest_span_mhz
from instances.problem.radio import PAPER_RADIO, Radio
from instances.problem.ranges import (
    MAX_FRONT_ENDS,
    MAX_NAME_LENGTH,
    MAX_POWER_MW,
    checked_count,
    checked_number,
)
from instances.problem.settings import RADIO_KEYS, arguments

PAPER_WIDTH_MHZ = 6.0
THERMAL_NOISE_DBM_PER_HZ = -174.0
_SAFE_BITS_PER_HZ = 300  # any one channel carries this with a power that fits a float


class Instance:
    """A link that must carry `demand_mbps` over its channels with at most `front_ends`.

    `gain_db`, `index`, `center_mhz` and `max_power_mw` take one value per channel, in any order.
    Indexes default to 1, 2, ...; centres to index × width; `max_power_mw` may be one number for
    all, and infinity means no limit. The attributes of the same names are read-only arrays in
    order of frequency. An instance never changes: `replace` makes another.

    `max_span_mhz` limits each front end's span, and `max_total_power_mw` the sum of the emitted
    powers. As attributes they are infinite where there is no limit.

    A channel whose gain is -inf or masked is a null subcarrier, and is left out. That, centres
    moved because their rounding made them overlap, and a gain of 0 dB or more each give a warning.
    """

    name: str
    demand_mbps: float
    front_ends: int
    channel_width_mhz: float
    noise_dbm_per_hz: float
    radio: Radio
    index: Ints
    center_mhz: Floats
    gain_db: Floats
    max_power_mw: Floats
    noise_floor_mw: Floats
    """The emitted power at which a channel's signal equals its noise: N0 · W / gain."""
    max_span_mhz: float
    max_total_power_mw: float
    has_link_limits: bool
    """Whether either of those two is finite."""

    def __init__(
        self,
        *,
        gain_db: ArrayLike,
        demand_mbps: float,
        front_ends: int,
        index: ArrayLike | None = None,
        center_mhz: ArrayLike | None = None,
        max_power_mw: ArrayLike | None = None,
        channel_width_mhz: float = PAPER_WIDTH_MHZ,
        noise_dbm_per_hz: float = THERMAL_NOISE_DBM_PER_HZ,
        radio: Radio = PAPER_RADIO,
        name: str = "link",
        max_span_mhz: float | None = None,
        max_total_power_mw: float | None = None,
    ) -> None:
        if not isinstance(radio, Radio):
            raise InputError(f"radio must be an instances.Radio, not {shown(radio)}")
        width = checked_number("channel_width_mhz", channel_width_mhz)
        noise = checked_number("noise_dbm_per_hz", noise_dbm_per_hz)
        span_limit = checked_span_limit(max_span_mhz, width)
        power_limit = checked_limit("max_total_power_mw", max_total_power_mw)
        columns, notes = checked_columns(index, center_mhz, gain_db, max_power_mw, width)
        floors = noise_floors_mw(columns.gain_db, width, noise)
        for array in (*columns, floors):
            array.setflags(write=False)
        vars(self).update(
            index=columns.indexes,
            center_mhz=columns.center_mhz,
            gain_db=columns.gain_db,
            max_power_mw=columns.max_power_mw,
            name=_checked_name(name),
            demand_mbps=checked_number("demand_mbps", demand_mbps),
            front_ends=checked_count("front_ends", front_ends, MAX_FRONT_ENDS),
            channel_width_mhz=width,
            noise_dbm_per_hz=noise,
            radio=radio,
            noise_floor_mw=floors,
            max_span_mhz=span_limit,
            max_total_power_mw=power_limit,
            has_link_limits=min(span_limit, power_limit) < math.inf,
        )
        self._check_power_fits_a_float()
        if np.count_nonzero(self.gain_db >= 0):
            notes.append(gain_warning(self.index[self.gain_db >= 0], self.gain_db.max()))
        for note in notes:
            tell(note)

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """The channels, by rising frequency."""
        limits = [None if limit == math.inf else limit for limit in self.max_power_mw.tolist()]
        indexes = self.index.tolist()
        return tuple(map(Channel, indexes, self.center_mhz.tolist(), self.gain_db.tolist(), limits))

    @cached_property
    def capacity_mbps(self) -> float:
        """The most that the link can carry within all its limits."""
        if not self.has_link_limits or _has_unlimited_power(self):
            return _rate_mbps(self.max_power_mw, self.noise_floor_mw, self.channel_width_mhz)
        return _most_mbps(self)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments, or any setting, changed."""
        derived = {key: changes.pop(key) for key in (*RADIO_KEYS, "mean_gain_db") if key in changes}
        with collected() as notes:
            changed = Instance(**arguments(self._arguments() | changes, derived))
        for note in notes:
            if not isinstance(note, GainWarning) or _has_new_high_gains(changed, self):
                tell(note)
        return changed

    def _arguments(self) -> dict[str, Any]:
        given = {key: getattr(self, key) for key in _ARGUMENTS}
        if np.array_equal(self.center_mhz, self.index * self.channel_width_mhz):
            given["center_mhz"] = None  # so that they follow a new width
        return given

    def _check_power_fits_a_float(self) -> None:
        if self.demand_mbps < _SAFE_BITS_PER_HZ * self.channel_width_mhz:
            return
        if not _has_unlimited_power(self):
            return
        most_mbps = _most_mbps(self)
        if self.demand_mbps > most_mbps:
            raise InputError(
                f"a demand of {self.demand_mbps:g} Mbps needs over {MAX_POWER_MW:g} mW, which "
                f"would overflow a float; these channels carry at most {most_mbps:.6g} Mbps "
                "with that, so check the units of the demand and the width"
            )

    def __setattr__(self, key: str, value: object) -> NoReturn:
        raise AttributeError(f"an instance never changes; use instance.replace({key}=...)")

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(rebuilt, **self._arguments()), ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return False
        return all(np.array_equal(getattr(self, key), getattr(other, key)) for key in _ARGUMENTS)

    def __hash__(self) -> int:
        return hash((self.name, self.demand_mbps, self.front_ends, self.index.size))

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.index.size} channels, "
            f"{self.front_ends} front ends, {self.demand_mbps:g} Mbps>"
        )


_ARGUMENTS = [key for key in Instance.__init__.__annotations__ if key != "return"]


def rebuilt(**given: Any) -> Instance:
    """An instance from the values of an earlier one, whose warnings its user has already had."""
    with collected():
        return Instance(**given)


def noise_floors_mw(gain_db: Floats, width_mhz: float, noise_dbm_per_hz: float) -> Floats:
    """For each gain, the emitted power at which the signal equals the noise."""
    return width_mhz * 1e6 * 10 ** ((noise_dbm_per_hz - gain_db) / 10)


def gain_warning(channels: Ints, highest_db: float) -> GainWarning:
    """The note on some channels that have a gain of 0 dB or more."""
    named = numbered("channel", channels.tolist())
    return GainWarning(
        f"gain_db is 0 dB or more on {named} (up to {highest_db:g} dB), which no "
        "radio path gives; negate path losses, convert linear gains to dB, or add the path's mean "
        "gain to normalised ones"
    )


def _has_new_high_gains(changed: Instance, original: Instance) -> bool:
    high_gains = changed.gain_db[changed.gain_db >= 0]
    return not np.isin(high_gains, original.gain_db).all()


def _checked_name(name: object) -> str:
    if isinstance(name, str) and 0 < len(name) <= MAX_NAME_LENGTH and _is_one_line(name):
        return name
    rule = f"one line of 1 to {MAX_NAME_LENGTH} characters"
    raise InputError(f"name must be {rule}, not {shown(name)}")


def _is_one_line(text: str) -> bool:
    if text.isprintable():
        return True
    return not any(map(_is_control_or_surrogate, text))


def _is_control_or_surrogate(mark: str) -> bool:
    return mark < " " or "\x7f" <= mark <= "\x9f" or "\ud800" <= mark <= "\udfff"


def _rate_mbps(power_mw: Floats, floors_mw: Floats, width_mhz: float) -> float:
    return width_mhz * float(np.log1p(power_mw / floors_mw).sum()) / math.log(2)


def _has_unlimited_power(instance: Instance) -> bool:
    return instance.max_total_power_mw == math.inf and bool(instance.max_power_mw.max() == math.inf)


def _most_mbps(instance: Instance) -> float:
    nats = most_rate(spectrum_of(instance, instance.max_span_mhz, instance.max_total_power_mw))
    return instance.channel_width_mhz * nats / math.log(2)


def spectrum_of(instance: Instance, max_span_mhz: float, budget_mw: float) -> Spectrum:
    """An instance as `capacity` takes it. No channel gets more power than a float can hold."""
    return Spectrum(
        instance.center_mhz,
        instance.noise_floor_mw,
        np.minimum(instance.max_power_mw, min(budget_mw, MAX_POWER_MW / instance.index.size)),
        instance.channel_width_mhz,
        min(instance.front_ends, instance.index.size),
        widest_span_mhz(max_span_mhz),
        budget_mw,
    )


def demand_nats(instance: Instance) -> float:
    """The demand as a sum of ln(1 + p / a), the unit in which the methods compute."""
    return instance.demand_mbps * math.log(2) / instance.channel_width_mhz
