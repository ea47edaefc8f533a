"""Least power and bit/J against rate, with the stretches on which each choice is optimal."""

import os
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import minlp
from benchmarks.wording import counted, listed
from instances import Instance, Schedule, Status, water_fill
from instances.compiling import Floats
from instances.diagnostics import Note, tell
from instances.judging import PROOF_TOLERANCE
from instances.problem import RANGES, checked_number
from instances.schedules import examine, positions_of, without_dark_channels
from minlp import Point

MOST_STRETCHES = 40
"""With more choices than this among its rates, a curve has no stretches."""

_RATES = 200
# Of the distance between two rates. More would come within rounding of the most that some choice
# carries, where a solve has to try every choice that ties with it.
_BISECTIONS = 16
_NARROWEST = 1e-6  # a stretch, as a share of the curve
_BEYOND_EFFICIENT = 3.0  # the default top rate, as a multiple of each point's
_BEYOND_BUDGET = 1.25
_, _ENDLESS_BUDGET_MW = RANGES["budget_mw"]

Spans = tuple[tuple[int, ...], ...]
"""A choice of channels, as each front end's first and last one with any power.

With `radios` or `mcs` there is an entry for each radio, which is empty if that is off.
"""


class Stretch(NamedTuple):
    """Rates at which one choice of channels is optimal."""

    from_mbps: float
    to_mbps: float
    spans: Spans


class _Sample(NamedTuple):
    rate_mbps: float
    power_mw: float
    spans: Spans


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """The proved least system power at rising rates, and the two points of note.

    Attributes:
        link: The link.
        most_efficient: The point with the most bits per joule.
        most_rate: The point with the most rate for the budget; None without a budget.
        budget_mw: That budget of system power, in mW.
        rate_mbps: The rates, in Mbps.
        system_power_mw: The least system power at each, in mW.
        stretches: For each choice of channels, `from_mbps`, `to_mbps` and the front ends' `spans`.
        unproved_rates: How many rates are left out because the time limit came before their proof.
        ends_early: Whether the time limit came before the curve's last rate was found.
    """

    link: Instance
    most_efficient: Point
    most_rate: Point | None
    budget_mw: float | None
    rate_mbps: Floats
    system_power_mw: Floats
    stretches: list[Stretch]
    unproved_rates: int
    ends_early: bool = False

    @property
    def timed_out(self) -> bool:
        """Whether the time limit cut anything short: a point, some rates or the curve's end."""
        return bool(self.message)

    @property
    def message(self) -> str:
        """What the time limit cut short; empty if the curve is whole."""
        lacks = []
        if self.most_efficient.timed_out:
            lacks.append("the most bit/J is unproved")
        if self.most_rate is not None and self.most_rate.timed_out:
            lacks.append("the most rate is unproved")
        if self.ends_early:
            lacks.append("the link may carry more than the last rate")
        if self.unproved_rates:
            lacks.append(f"it lacks {counted(self.unproved_rates, 'rate')} and all its stretches")
        return f"the time limit cut the curve short: {listed(lacks)}" if lacks else ""

    @property
    def mbit_per_joule(self) -> Floats:
        """At each rate."""
        return 1_000 * self.rate_mbps / self.system_power_mw

    def to_dict(self) -> dict[str, Any]:
        """The curve in JSON's types."""
        return {
            "most_efficient": self.most_efficient.to_dict(),
            "most_rate": None if self.most_rate is None else self.most_rate.to_dict(),
            "budget_mw": self.budget_mw,
            "rate_mbps": self.rate_mbps.tolist(),
            "system_power_mw": self.system_power_mw.tolist(),
            "mbit_per_joule": self.mbit_per_joule.tolist(),
            "stretches": [stretch._asdict() for stretch in self.stretches],
            "unproved_rates": self.unproved_rates,
            "ends_early": self.ends_early,
            "timed_out": self.timed_out,
            "message": self.message,
        }

    def plot(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Draw the curve, one IEEE column wide.

        Args:
            path: The PDF, PNG or SVG file to write.
            overwrite: Whether to replace a file that exists.
        """
        from benchmarks.reports.figures.curve import plot_curve  # Matplotlib is slow to import

        plot_curve(self, Path(path), overwrite)

    def __repr__(self) -> str:
        caveat = ", cut short by the time limit" if self.timed_out else ""
        return f"<Curve of {self.link.name!r}: {self.rate_mbps.size} rates{caveat}>"


def curve(
    link: Instance,
    *,
    budget_mw: float | None = None,
    min_rate_mbps: float = 0,
    max_rate_mbps: float | None = None,
    time_limit: float | None = None,
) -> Curve:
    """Solve a link at 200 rates, and find where its best choice of channels changes.

    Args:
        link: The link. Its limits hold, and its demand is ignored.
        budget_mw: A budget of system power in mW, for the point of most rate.
        min_rate_mbps: The least rate in Mbps, for the most efficient point.
        max_rate_mbps: The rate in Mbps at which the curve ends; by default well past both points.
        time_limit: The most seconds for each solve; by default there is no limit.

    Returns:
        The least power and the bits per joule at each rate, and the two points. A curve that the
        time limit cut short gives a warning, which is also its `message`.
    """
    if max_rate_mbps is not None:
        max_rate_mbps = checked_number("max_rate_mbps", max_rate_mbps)
    efficient = minlp.most_efficient(link, min_rate_mbps, time_limit=time_limit)
    fastest = None
    if budget_mw is not None:
        fastest = minlp.most_rate(link, budget_mw, time_limit=time_limit)
    wanted_mbps = max_rate_mbps
    if wanted_mbps is None:
        wanted_mbps = _default_top_mbps(min_rate_mbps, efficient, fastest)
    reach = minlp.most_rate(link, _ENDLESS_BUDGET_MW, time_limit=time_limit)
    top_mbps = wanted_mbps if reach.rate_mbps is None else min(wanted_mbps, reach.rate_mbps)
    ends_early = reach.timed_out and top_mbps < wanted_mbps
    if max_rate_mbps is not None and top_mbps < max_rate_mbps and not ends_early:
        tell(
            Note(
                f"the curve ends at {top_mbps:.8g} Mbps, before max_rate_mbps: no more was found "
                f"within the link's limits and {_ENDLESS_BUDGET_MW:g} mW"
            )
        )
    tracer = _Tracer(link, time_limit)
    samples = tracer.sample(np.linspace(0, top_mbps, _RATES + 1)[1:].tolist())
    stretches = []
    changes = sum(low.spans != high.spans for low, high in pairwise(samples))
    if samples and changes < MOST_STRETCHES and len(samples) == _RATES:
        samples = tracer.with_borders(samples)
        stretches = _stretches_of(samples)
    traced = Curve(
        link=link,
        most_efficient=efficient,
        most_rate=fastest,
        budget_mw=budget_mw,
        rate_mbps=np.array([sample.rate_mbps for sample in samples]),
        system_power_mw=np.array([sample.power_mw for sample in samples]),
        stretches=[] if tracer.unproved_rates else stretches,
        unproved_rates=tracer.unproved_rates,
        ends_early=ends_early,
    )
    if traced.timed_out:
        tell(Note(traced.message))
    return traced


def _default_top_mbps(min_rate_mbps: float, efficient: Point, fastest: Point | None) -> float:
    tops_mbps = []
    if efficient.rate_mbps is not None:
        tops_mbps.append(_BEYOND_EFFICIENT * efficient.rate_mbps)
    if fastest is not None and fastest.rate_mbps is not None:
        tops_mbps.append(_BEYOND_BUDGET * fastest.rate_mbps)
    return max(tops_mbps, default=min_rate_mbps)


class _Tracer:
    """Solves a link at rising rates. Of choices that tie, it keeps the one that it has."""

    def __init__(self, link: Instance, time_limit: float | None) -> None:
        self._link = link
        self._time_limit = time_limit
        self.unproved_rates = 0

    def sample(self, rates_mbps: list[float]) -> list[_Sample]:
        """A sample at each rate that is proved in time."""
        samples: list[_Sample] = []
        for rate_mbps in rates_mbps:
            sample = self._solve(rate_mbps, samples[-1].spans if samples else ())
            if sample is not None:
                samples.append(sample)
        return samples

    def with_borders(self, samples: list[_Sample]) -> list[_Sample]:
        """The samples, and one on either side of each change of choice between them."""
        complete = [samples[0]]
        for sample in samples[1:]:
            while not self._is_optimal(complete[-1].spans, sample):
                border = self._border(complete[-1], sample)
                if border is None:
                    break
                complete += [each for each in border if each not in (complete[-1], sample)]
                if border[1] is sample:
                    break
            else:
                sample = sample._replace(spans=complete[-1].spans)
            complete.append(sample)
        return complete

    def _border(self, low: _Sample, high: _Sample) -> tuple[_Sample, _Sample] | None:
        """By bisection, the last sample with a low one's choice and the first without it."""
        for _ in range(_BISECTIONS):
            middle = self._solve((low.rate_mbps + high.rate_mbps) / 2, low.spans)
            if middle is None:
                return None
            if middle.spans == low.spans:
                low = middle
            else:
                high = middle
        return low, high

    def _solve(self, rate_mbps: float, known: Spans) -> _Sample | None:
        link = self._link.replace(demand_mbps=rate_mbps)
        result = minlp.solve(link, time_limit=self._time_limit)
        if result.status is not Status.OPTIMAL or result.system_power_mw is None:
            self.unproved_rates += 1
            return None
        assert result.schedule is not None
        sample = _Sample(
            rate_mbps=rate_mbps,
            power_mw=result.system_power_mw,
            spans=_spans_of(link, result.schedule),
        )
        return sample._replace(spans=known) if self._is_optimal(known, sample) else sample

    def _is_optimal(self, spans: Spans, sample: _Sample) -> bool:
        """Whether a choice costs no more at a sample's rate than the optimum does."""
        if spans == sample.spans or not spans:
            return bool(spans)
        link = self._link.replace(demand_mbps=sample.rate_mbps)
        ends = [positions_of(np.array(span, np.int64), link.index) for span in spans]
        schedule = water_fill(
            link, [link.index[own[0] : own[1] + 1] if own.size else [] for own in ends]
        )
        # Within a block, a dark channel at an edge would cost nothing.
        if schedule is None or _spans_of(link, without_dark_channels(schedule)) != spans:
            return False
        finding = examine(link, schedule)
        highest_mw = sample.power_mw * (1 + PROOF_TOLERANCE)
        return not finding.fault and finding.cost.system_power_mw <= highest_mw


def _spans_of(link: Instance, schedule: Schedule) -> Spans:
    spans = [(each.channels[0], each.channels[-1]) for each in schedule.front_ends]
    if schedule.front_ends[0].radio is None:
        return tuple(spans)
    by_radio = {each.radio: span for each, span in zip(schedule.front_ends, spans, strict=True)}
    return tuple(by_radio.get(radio, ()) for radio in range(len(link.radios)))


def _stretches_of(samples: list[_Sample]) -> list[Stretch]:
    """Each choice's stretch. One of next to no width, as near ties make, goes to the next."""
    narrowest_mbps = _NARROWEST * samples[-1].rate_mbps
    stretches: list[Stretch] = []
    for spans, own in groupby(samples, lambda sample: sample.spans):
        from_mbps = stretches[-1].to_mbps if stretches else 0.0
        to_mbps = max(sample.rate_mbps for sample in own)
        if stretches and stretches[-1].spans == spans:
            stretches[-1] = stretches[-1]._replace(to_mbps=to_mbps)
        elif to_mbps - from_mbps > narrowest_mbps:
            stretches.append(Stretch(from_mbps=from_mbps, to_mbps=to_mbps, spans=spans))
    return stretches
