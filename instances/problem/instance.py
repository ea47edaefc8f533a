"""An instance of the problem: a link, its channels and the rate it must carry."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from instances.compiling import Floats, Ints, Packed, clock
from instances.diagnostics import InputError, collected, shown, tell
from instances.fields import CHANNEL_KEYS, FIELDS, LINK_KEYS, Field, Holder
from instances.problem import wifi
from instances.problem.capacity import OUT_OF_ROOM, capacity_between
from instances.problem.channels import Channel, checked_columns
from instances.problem.equipment import (
    PER_CHANNEL,
    Level,
    checked_levels,
    checked_mcs_per,
    checked_radios,
    is_built_in,
)
from instances.problem.fitting import check_equipment
from instances.problem.lowering import Lowered, lower
from instances.problem.plausibility import check_density_counts, check_grid, check_plausible
from instances.problem.radio import PAPER_RADIO, Radio, checked_radio
from instances.problem.ranges import checked_name, checked_value
from instances.problem.settings import apply_settings
from instances.problem.structure import Structure

PAPER_WIDTH_MHZ = cast("float", FIELDS["channel_width_mhz"].default)
THERMAL_NOISE_DBM_PER_HZ = cast("float", FIELDS["noise_dbm_per_hz"].default)
_ARGUMENTS = (*CHANNEL_KEYS, *LINK_KEYS, "mcs", "mcs_per", "name")
_LATER_FIELDS = [field for field in FIELDS.values() if field.version > 1]


@dataclass
class Findings:
    """What has been settled about an instance. Each method of a run asks, and it never changes."""

    capacity_mbps: float | None = None
    as_given: Packed | None = None
    """Its values as the checker reads them."""


class Instance:
    """A radio link that must carry a demand over some of its channels.

    An instance never changes: `replace` makes another. Each argument but `raster_mhz` is also an
    attribute. Those with a value for each channel are read-only arrays in order of frequency, and
    a limit that is absent is infinite.

    Args:
        gain_db: The path's gain in each channel, in dB, in any order. A gain of -inf or a masked
            one is a null subcarrier, which is left out with a note. A gain of 0 dB or more needs
            `mean_gain_db`.
        demand_mbps: The rate to carry, in Mbps.
        front_ends: The most front ends that may be switched on. With `radios` it is by default all.
        index: Each channel's number; by default 1, 2 and so on.
        center_mhz: Each channel's centre, in MHz; by default its index times the width.
        raster_mhz: In place of centres, the MHz from one index to the next, as 5 for Wi-Fi's
            channel numbers.
        max_power_mw: The most power emitted in each channel, in mW, or one number for all. A
            channel whose own limit is 0 is closed, and is left out with a note.
        channel_width_mhz: The width W of every channel, in MHz. It is needed with centres or a
            raster, and is otherwise the paper's 6 MHz by default.
        noise_dbm_per_hz: The noise density N0, in dBm/Hz; by default -174.
        radio: What the circuits and the amplifier draw.
        name: What reports and files call the link.
        max_span_mhz: The most that one front end may span, in MHz.
        max_total_power_mw: The most power emitted in all channels together, in mW.
        noise_dbm: The noise and interference in each channel, in dBm, or one number for all. It
            replaces N0 · W, except where it is None, NaN, masked or -inf.
        radios: In place of `radio`, a `Radio` for each front end, or `wifi7`, which also
            brings that device's width, noise and levels. As an attribute it exists on every link.
        mcs: Discrete levels, each as (`snr_db`, `bits_per_hz`), or `wifi7`. A channel then carries
            the highest level that it reaches. Front ends may overlap only if they are alike, with
            no levels.
        mcs_per: `channel`, or `front-end` if a front end's channels share one power and one level.
            That is the default for `wifi7`.
        **settings: `snr_gap_db`, the code's gap to Shannon's capacity in dB; `max_bits_per_hz`,
            what the highest modulation carries; `mean_gain_db`, a linear mean in dB to shift the
            gains to; or a field of `Radio`.

    Raises:
        InputError: If a value is out of range or is one that no link has, or if channels repeat or
            overlap.

    Example:
        >>> instances.Instance(gain_db=[-103, -105, -110], demand_mbps=50, front_ends=2)
        <Instance 'link': 3 channels, 2 front ends, 50 Mbps>
    """

    name: str
    demand_mbps: float
    front_ends: int
    channel_width_mhz: float
    noise_dbm_per_hz: float
    radios: tuple[Radio, ...]
    has_own_radios: bool
    """Whether `radios` was given. There is then no `radio`."""
    mcs: tuple[Level, ...] | None
    mcs_per: str
    names_radios: bool
    """Whether `radios` or `mcs` was given. A schedule's front ends then have a `radio`."""
    structure: Structure
    index: Ints
    center_mhz: Floats
    is_on_grid: bool
    """Whether the centres were not given, and are the indexes times the width."""
    was_in_order: bool
    """Whether the channels were given by rising frequency, as `index` has them."""
    gain_db: Floats
    max_power_mw: Floats
    """Each channel's limit as given, whatever `max_bits_per_hz` makes of it."""
    noise_dbm: Floats
    has_own_noise: bool
    """Whether any channel has a `noise_dbm`."""
    snr_gap_db: float
    max_bits_per_hz: float
    noise_floor_mw: Floats
    """The emitted power at which a channel's SNR equals the gap Γ, which is Γ · noise / gain."""
    max_span_mhz: float
    max_total_power_mw: float
    has_link_limits: bool
    """Whether there is a limit on the span or on the total power."""
    _has_own_density: bool
    _lowered: Lowered
    _findings: Findings
    _is_made = False

    def __init__(
        self,
        *,
        gain_db: ArrayLike,
        demand_mbps: float,
        front_ends: int | None = None,
        index: ArrayLike | None = None,
        center_mhz: ArrayLike | None = None,
        raster_mhz: float | None = None,
        max_power_mw: ArrayLike | None = None,
        channel_width_mhz: float | None = None,
        noise_dbm_per_hz: float | None = None,
        radio: Radio = PAPER_RADIO,
        name: str = "link",
        max_span_mhz: float | None = None,
        max_total_power_mw: float | None = None,
        noise_dbm: ArrayLike | None = None,
        radios: Sequence[Radio] | str | None = None,
        mcs: Sequence[tuple[float, float]] | str | None = None,
        mcs_per: str | None = None,
        **settings: Any,
    ) -> None:
        arguments = {
            "gain_db": gain_db,
            "demand_mbps": demand_mbps,
            "front_ends": front_ends,
            "index": index,
            "center_mhz": center_mhz,
            "raster_mhz": raster_mhz,
            "max_power_mw": max_power_mw,
            "channel_width_mhz": channel_width_mhz,
            "noise_dbm_per_hz": noise_dbm_per_hz,
            "radio": radio,
            "max_span_mhz": max_span_mhz,
            "max_total_power_mw": max_total_power_mw,
            "noise_dbm": noise_dbm,
            "radios": radios,
            "mcs": mcs,
            "mcs_per": mcs_per,
            "name": name,
        }
        self._assemble({}, arguments | settings)
        if noise_dbm_per_hz is not None:
            check_density_counts(self, THERMAL_NOISE_DBM_PER_HZ)

    def _assemble(self, known: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
        given = apply_settings(known, changes)
        self.name = checked_name(given.get("name", "link"))
        self.is_on_grid = given.get("center_mhz") is None and given.get("raster_mhz") is None
        if given.get("channel_width_mhz") is None:
            if not self.is_on_grid:
                raise InputError(
                    "centres do not show how wide a channel is; give channel_width_mhz"
                )
            given["channel_width_mhz"] = PAPER_WIDTH_MHZ
        self._has_own_density = given.get("noise_dbm_per_hz") is not None
        if not self._has_own_density:
            given["noise_dbm_per_hz"] = THERMAL_NOISE_DBM_PER_HZ
        own_radios = _own_radios(given)
        if given.get("front_ends") is None:
            given["front_ends"] = len(own_radios)
        for key in LINK_KEYS:
            setattr(self, key, checked_value(FIELDS[key], given.get(key, FIELDS[key].default)))
        self.has_link_limits = min(self.max_span_mhz, self.max_total_power_mw) < math.inf
        self._set_equipment(given, own_radios)

        checked = checked_columns(given, self.channel_width_mhz)
        if self.is_on_grid:
            check_grid(checked.all_indexes, self.channel_width_mhz, known, changes)
        self.was_in_order = checked.were_in_order and given.get("was_in_order", True)
        columns = checked.columns
        if is_built_in(changes.get("radios")):
            allowed_mw = wifi.channel_limits_mw(columns["center_mhz"], self.channel_width_mhz)
            columns["max_power_mw"] = np.minimum(columns["max_power_mw"], allowed_mw)
        for key, column in columns.items():
            column.setflags(write=False)
            setattr(self, key, column)
        has_noise = given.get("noise_dbm") is not None
        self.has_own_noise = has_noise and bool(self.noise_dbm.max() > -math.inf)

        check_plausible(self, known, changes)
        self._findings = Findings()
        self._lowered = lower(self, self.gain_db[np.newaxis])
        self.structure = self._lowered.structure
        self.noise_floor_mw = self._lowered.problem.floors_mw[0]
        check_equipment(self, self._lowered)
        self._is_made = True
        for note in checked.notes:
            tell(note)

    def _set_equipment(self, given: Mapping[str, Any], own_radios: tuple[Radio, ...]) -> None:
        radio = given.get("radio", PAPER_RADIO)
        self.radios = own_radios or (checked_radio(radio),) * self.front_ends
        self.has_own_radios = bool(own_radios)
        has_levels = given.get("mcs") is not None
        self.mcs = checked_levels(given["mcs"]) if has_levels else None
        self.mcs_per = checked_mcs_per(given.get("mcs_per") or PER_CHANNEL, has_levels=has_levels)
        self.names_radios = self.has_own_radios or has_levels

    @property
    def radio(self) -> Radio:
        """What every front end draws, unless they differ."""
        if self.has_own_radios and self.structure is not Structure.PAPERS:
            raise AttributeError(
                "this link's front ends differ, so it has no radio; use link.radios"
            )
        return self.radios[0]

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        """The channels, by rising frequency."""
        limits = [None if limit == math.inf else limit for limit in self.max_power_mw.tolist()]
        noises = [None if noise == -math.inf else noise for noise in self.noise_dbm.tolist()]
        columns = self.index.tolist(), self.center_mhz.tolist(), self.gain_db.tolist()
        return tuple(map(Channel, *columns, limits, noises))

    @property
    def capacity_mbps(self) -> float:
        """The most that the link can carry within all its limits, proved to 1e-9 of it."""
        if self._lowered.has_unlimited_rate(0):
            return math.inf
        if self._findings.capacity_mbps is None:
            found_mbps, most_mbps = capacity_between(self._lowered, clock.TimeLimit(math.inf))
            if most_mbps > found_mbps * (1 + 1e-8):
                raise InputError(
                    f"the capacity is {found_mbps:.8g} Mbps or more, but {OUT_OF_ROOM}"
                )
            self._findings.capacity_mbps = found_mbps
        return self._findings.capacity_mbps

    def replace(self, **changes: Any) -> "Instance":
        """Return a copy with some changes.

        Args:
            **changes: Any of the constructor's arguments and settings. A value for each channel
                is in the order of `index`.
        """
        changed = assembled(self._arguments(), changes)
        if "noise_dbm_per_hz" in changes:
            check_density_counts(changed, self.noise_dbm_per_hz)
        return changed

    def _arguments(self) -> dict[str, Any]:
        given = {key: getattr(self, key) for key in (*_ARGUMENTS, "was_in_order")}
        given |= {"radios": self.radios} if self.has_own_radios else {"radio": self.radio}
        if self.is_on_grid:
            given["center_mhz"] = None  # so that they follow a new width
        if not self.has_own_noise:
            del given["noise_dbm"]  # so that other channels can take the place of these
        is_default = {
            "noise_dbm_per_hz": not self._has_own_density,
            "snr_gap_db": self.snr_gap_db == 0,
            "mcs_per": self.mcs is None,
        }  # and so is left out, for a preset to replace
        return {key: value for key, value in given.items() if not is_default.get(key)}

    def __setattr__(self, key: str, value: object) -> None:
        if self._is_made:
            raise AttributeError(f"an instance never changes; use instance.replace({key}=...)")
        super().__setattr__(key, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return assembled, (self._arguments(), {})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return False
        if (self.radios, self.has_own_radios) != (other.radios, other.has_own_radios):
            return False
        return all(np.array_equal(getattr(self, key), getattr(other, key)) for key in _ARGUMENTS)

    def __hash__(self) -> int:
        return hash((self.name, self.demand_mbps, self.front_ends, self.index.size))

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.index.size} channels, "
            f"{self.front_ends} front ends, {self.demand_mbps:g} Mbps>"
        )


def _own_radios(given: dict[str, Any]) -> tuple[Radio, ...]:
    if given.get("radios") is None:
        if given.get("front_ends") is None:
            raise InputError("give front_ends, or else radios with a Radio for each front end")
        return ()
    if given.get("radio", PAPER_RADIO) is not PAPER_RADIO:
        raise InputError("radios takes the place of radio; give one of them")
    return checked_radios(given["radios"])


def assembled(known: Mapping[str, Any], changes: Mapping[str, Any]) -> Instance:
    """The link of some arguments that are known to be meant, with a user's changes to them.

    Only the changes must be plausible, so whatever was once stored opens as it was written.
    """
    link = Instance.__new__(Instance)
    link._assemble(known, changes)
    return link


def with_gains(link: Instance, gain_db: Floats) -> Instance:
    """A link with other gains, which are checked already or are our own. Nulls get no note."""
    with collected():
        return assembled(link._arguments() | {"gain_db": gain_db}, {})


def require_instance(instance: object) -> None:
    """Raise if a caller has passed something else, such as a file's name."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from instances.load(), not {shown(instance)}")


def lowered_of(instance: Instance) -> Lowered:
    """A link as every method reads it, with one draw."""
    return instance._lowered


def findings_of(instance: Instance) -> Findings:
    """What is known of an instance so far."""
    return instance._findings


def value_of(instance: Instance, key: str) -> Any:
    """An instance's number or column for any field. With `radios`, a radio's field is NaN."""
    if FIELDS[key].holder is not Holder.RADIO:
        return getattr(instance, key)
    return math.nan if instance.has_own_radios else getattr(instance.radio, key)


def fields_in_use(instance: Instance) -> list[Field]:
    """Those of the fields added after the first format that an instance gives another value."""
    in_use = []
    for field in _LATER_FIELDS:
        differs = value_of(instance, field.key) != field.default
        if differs.any() if field.holder is Holder.CHANNEL else differs:
            in_use.append(field)
    return in_use
