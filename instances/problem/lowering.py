"""From a link as its user states it to the records that the methods read.

This is the only place where a setting takes effect on the methods. The checkers do not come through
here, so that a fault in it cannot hide.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from instances.allocation import Device, Tuner, channels_of, reach_of
from instances.compiling import Floats, Ints
from instances.diagnostics import InputError
from instances.modes import MAX_MODES, Goal, Menu, Modes, chosen_menu, list_modes, whole_menu
from instances.numerics import (
    LIMIT_SLACK,
    MAX_POWER_MW,
    SPAN_TOLERANCE,
    Choices,
    Problem,
    draw_at,
    has_no_limits,
    may_overflow,
    select_draws,
)
from instances.problem.equipment import PER_FRONT_END, Level
from instances.problem.radio import Radio
from instances.problem.structure import Structure, structure_of

_MOST_CHOICES = 1e9  # of modes; beyond that the search over blocks has the better bounds


class Feasibility(NamedTuple):
    """Whether each draw can carry the demand, and the wall and CPU time of finding that out."""

    verdicts: Ints
    witness: Choices
    """For each feasible draw, a choice that shows it."""
    seconds: tuple[float, float] = (0.0, 0.0)


class RateCurve(NamedTuple):
    """What a channel carries at each SNR. Without levels that is Shannon's rate, in nats."""

    snrs: Floats
    rates: Floats
    rate_per_bit: float
    """The methods' unit of rate, for each bit/s/Hz."""
    is_shared: bool
    """Whether a front end's channels share a level."""


_SHANNON = RateCurve(snrs=np.zeros(0), rates=np.zeros(0), rate_per_bit=math.log(2), is_shared=False)


@dataclass
class Lowered:
    """Some draws of a link: its channels and limits, its radios and its rate curve."""

    structure: Structure
    problem: Problem
    radios: tuple[Radio, ...]
    """Just one on the paper's problem, which stands for them all."""
    amplifiers: Floats
    """A row with each radio's `k_pa`, and one with its own limit on power."""
    curve: RateCurve
    demand_mbps: float
    columns: Ints
    """Which of the link's channels each draw has."""
    center_mhz: Floats
    """Of all the link's channels."""
    feasibility: Feasibility | None = field(default=None, init=False)
    """Once it is settled. Each method of a run asks, and it never changes."""

    @cached_property
    def tuners(self) -> tuple[Tuner, ...]:
        """The radios, each within the link's limits."""
        return tuple(_tuner(self.problem, radio) for radio in self.radios)

    @cached_property
    def devices(self) -> list[Device]:
        """Each draw, for the methods that work on blocks."""
        draws = range(len(self.problem.floors_mw))
        return [_device(self, draw_at(self.problem, row)) for row in draws]

    @cached_property
    def menu(self) -> Menu | None:
        """What its radios can power, if they have modes. None if those are too many."""
        return self._whole_menu(is_complete=False)

    def _whole_menu(self, *, is_complete: bool) -> Menu | None:
        centers = self.center_mhz.tobytes()
        return whole_menu(self.tuners, centers, self.problem.width_mhz, self.levels, is_complete)

    def menu_with(self, lists: Sequence[tuple[int, ...]]) -> Menu:
        """The menu in which each radio has only some of the link's channels."""
        centers = self.center_mhz.tobytes()
        return chosen_menu(self.tuners, centers, self.problem.width_mhz, self.levels, tuple(lists))

    @cached_property
    def modes(self) -> Modes:
        """Those of each draw."""
        return self.list_modes()

    def list_modes(self, *, is_complete: bool = False) -> Modes:
        """The same afresh, for a method whose time must have that; or else all, beaten or not."""
        menu = self._whole_menu(is_complete=True) if is_complete else self.menu
        assert menu is not None
        return list_modes(menu, self.problem, self.columns)

    @property
    def levels(self) -> tuple[tuple[float, float], ...]:
        """The SNR and the rate of each."""
        return tuple(zip(self.curve.snrs.tolist(), self.curve.rates.tolist(), strict=True))

    @property
    def goal(self) -> Goal:
        """Its demand and its limits, for a walk of its modes."""
        return Goal(
            demand=self.demand_mbps / self.mbps_per_rate,
            front_ends=self.problem.front_ends,
            most_emitted_mw=self.problem.most_emitted_mw,
        )

    @property
    def mbps_per_rate(self) -> float:
        """The methods' unit of rate."""
        return self.problem.width_mhz / self.curve.rate_per_bit

    def selected(self, rows: Ints) -> "Lowered":
        """Only some of the draws."""
        return replace(self, problem=select_draws(self.problem, rows), columns=self.columns[rows])

    def demanding(self, mbps: float) -> "Lowered":
        """The draws with another demand."""
        problem = self.problem._replace(demand_nats=rate_nats(self.problem.width_mhz, mbps))
        return replace(self, problem=problem, demand_mbps=mbps)

    def has_unlimited_rate(self, row: int) -> bool:
        """Whether some radio may emit any power at all on a channel of a draw, and gains by it."""
        draw = draw_at(self.problem, row)
        return self.curve.snrs.size == 0 and any(
            (draw.limits_mw[reach_of(draw.center_mhz, draw.width_mhz, tuner)] == math.inf).any()
            for tuner in self.tuners
            if tuner.most_emitted_mw == math.inf
        )


def lower(link: Any, gain_db: Floats, columns: Ints | None = None) -> Lowered:
    """An `Instance` with a row of gains for each draw.

    `columns` says which of the link's channels each gain belongs to. A single draw of all its
    channels needs none.
    """
    width_mhz = link.channel_width_mhz
    floors_mw = _floors_mw(link, gain_db, columns)
    center_mhz = link.center_mhz[columns]
    limits_mw = link.max_power_mw[columns]
    highest_snr = math.expm1(link.max_bits_per_hz * math.log(2))
    if highest_snr < math.inf:  # more power would carry nothing, so no method spends it
        limits_mw = np.minimum(limits_mw, floors_mw * highest_snr)
    for array in (center_mhz, floors_mw, limits_mw):
        array.setflags(write=False)
    structure = structure_of(link)
    is_papers = structure is Structure.PAPERS
    radios = link.radios[:1] if is_papers else link.radios
    widest_mhz = min(link.max_span_mhz, max(radio.max_span_mhz for radio in radios))
    problem = Problem(
        center_mhz=center_mhz,
        floors_mw=floors_mw,
        limits_mw=limits_mw,
        front_ends=min(link.front_ends, gain_db.shape[1]),
        width_mhz=width_mhz,
        demand_nats=rate_nats(width_mhz, link.demand_mbps),
        widest_span_mhz=widest_mhz * (1 + SPAN_TOLERANCE),
        most_emitted_mw=link.max_total_power_mw * (1 + LIMIT_SLACK),
        highest_snr=highest_snr,
        k_pa=radios[0].k_pa if is_papers else math.nan,
        analog_mw=radios[0].analog_mw if is_papers else math.nan,
        span_mw_per_mhz=radios[0].span_mw_per_mhz if is_papers else math.nan,
    )
    curve = _SHANNON if link.mcs is None else _curve_of(link.mcs, link.mcs_per)
    own_mw = [radio.max_total_power_mw * (1 + LIMIT_SLACK) for radio in radios]
    amplifiers = np.array([[radio.k_pa for radio in radios], own_mw])
    lowered = Lowered(
        structure=structure,
        problem=problem,
        radios=radios,
        amplifiers=amplifiers,
        curve=curve,
        demand_mbps=link.demand_mbps,
        columns=np.arange(gain_db.size)[np.newaxis]
        if columns is None
        else np.ascontiguousarray(columns),
        center_mhz=link.center_mhz,
    )
    if structure is Structure.MODES and _count_choices(lowered) > _MOST_CHOICES:
        lowered.structure = Structure.LEVELS
    if structure is Structure.BURSTS and lowered.menu is None:
        raise InputError(
            f"with patterns or sleep, a link may have up to {MAX_MODES:,} modes, and this one has "
            "more; take fewer levels, blocks or channels, or give the radios separate bands"
        )
    if is_papers and has_no_limits(problem) and not may_overflow(problem):  # it needs no search
        whole_band = Choices(np.zeros(gain_db.shape, np.int64), np.zeros(len(gain_db), np.bool_))
        lowered.feasibility = Feasibility(np.zeros(len(gain_db), np.int64), whole_band)
    return lowered


def _count_choices(lowered: Lowered) -> float:
    """The most ways to give modes to the radios that can be on together."""
    if lowered.menu is None:
        return math.inf
    counts = sorted(np.diff(lowered.menu.radios["stop_slot"], prepend=0).tolist(), reverse=True)
    return math.prod(1.0 + count for count in counts[: lowered.problem.front_ends])


def _curve_of(levels: tuple[Level, ...], mcs_per: str) -> RateCurve:
    """Levels become whole numbers, whose sums are exact. The lowest keeps eleven digits."""
    rate_per_bit = 10.0 ** (10 - math.floor(math.log10(levels[0].bits_per_hz)))
    return RateCurve(
        snrs=np.array([10 ** (level.snr_db / 10) for level in levels]),
        rates=np.array([round(level.bits_per_hz * rate_per_bit) for level in levels], float),
        rate_per_bit=rate_per_bit,
        is_shared=mcs_per == PER_FRONT_END,
    )


def _tuner(problem: Problem, radio: Radio) -> Tuner:
    return Tuner(
        k_pa=radio.k_pa,
        analog_mw=radio.analog_mw,
        span_mw_per_mhz=radio.span_mw_per_mhz,
        widest_span_mhz=min(radio.max_span_mhz * (1 + SPAN_TOLERANCE), problem.widest_span_mhz),
        most_emitted_mw=min(radio.max_total_power_mw * (1 + LIMIT_SLACK), problem.most_emitted_mw),
        band_mhz=radio.band_mhz or (-math.inf, math.inf),
        blocks_mhz=None if radio.blocks_mhz is None else tuple(radio.blocks_mhz),
        patterns=None if radio.patterns is None else tuple(radio.patterns),
        sleep_mw=math.inf if radio.sleep_mw is None else radio.sleep_mw,
        airtime=radio.airtime,
    )


def _device(lowered: Lowered, draw: Problem) -> Device:
    curve = lowered.curve
    most_mw = max(tuner.most_emitted_mw for tuner in lowered.tuners)
    limits_mw = np.minimum(_useful_mw(draw, curve), most_mw)
    device = Device(
        channels=channels_of(
            draw.floors_mw.copy(), limits_mw, curve.snrs, curve.rates, shares_level=curve.is_shared
        ),
        center_mhz=draw.center_mhz,
        width_mhz=draw.width_mhz,
        radios=lowered.tuners,
        k_pa=lowered.amplifiers[0],
        own_limits_mw=np.array([tuner.most_emitted_mw for tuner in lowered.tuners]),
        front_ends=draw.front_ends,
        most_emitted_mw=draw.most_emitted_mw,
        demand=0.0,
    )
    slack = LIMIT_SLACK if device.has_levels else 0.0
    return device.demanding(lowered.demand_mbps / lowered.mbps_per_rate * (1 - slack))


def _useful_mw(draw: Problem, curve: RateCurve) -> Floats:
    """Each channel's limit, or else the power beyond which it carries no more."""
    if curve.snrs.size == 0:
        return np.minimum(draw.limits_mw, MAX_POWER_MW / draw.limits_mw.size)
    full_mw = curve.snrs[-1] * (draw.floors_mw.max() if curve.is_shared else draw.floors_mw)
    useful_mw: Floats = np.minimum(draw.limits_mw * (1 + LIMIT_SLACK), full_mw)
    return useful_mw


def rate_nats(width_mhz: float, mbps: float) -> float:
    """A user's rate as a sum of ln(1 + p / a), the unit in which the methods compute."""
    return mbps * math.log(2) / width_mhz


def _floors_mw(link: Any, gain_db: Floats, columns: Ints | None) -> Floats:
    """Return Γ · noise / gain, where the noise is a channel's own or else N0 · W."""
    net_gain_db = gain_db - link.snr_gap_db if link.snr_gap_db else gain_db
    floors_mw: Floats = (
        link.channel_width_mhz * 1e6 * 10 ** ((link.noise_dbm_per_hz - net_gain_db) / 10)
    )
    if not link.has_own_noise:
        return floors_mw
    own_dbm = link.noise_dbm[columns]
    return np.where(own_dbm > -math.inf, 10 ** ((own_dbm - net_gain_db) / 10), floors_mw)
