"""The most that a link can carry under a limit on each span, on total power, or on both.

Under one limit it is a water-filling or a dynamic program. Under both it is a small branch and
bound. Power is priced, which bounds the rate of every cover from above, and the search branches on
whether some channel is covered. Rates are in nats.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from instances.compiling.kernels import Floats, Ints
from instances.problem.coverage import COVERED, FREE, UNCOVERED, best_cover

_TOLERANCE = 1e-11  # of a bound
_CLEARANCE = 1e-6  # far more than the rounding of the dynamic program's sums
_MOST_LEVELS = 12  # at a node
_MOST_CELLS = 3 * 10**8  # of the dynamic program in all, which takes some seconds


class Spectrum(NamedTuple):
    """A link as its capacity sees it. Each channel's limit is finite."""

    center_mhz: Floats
    floors_mw: Floats
    limits_mw: Floats
    width_mhz: float
    front_ends: int
    widest_span_mhz: float
    budget_mw: float


class Cover(NamedTuple):
    """Intervals, as the first position and the stop of each, with the rate that they can carry."""

    ends: Ints
    rate: float
    level_mw: float
    """The water level that spends the budget on them; infinite if they cannot spend it."""


def most_rate(spectrum: Spectrum) -> float:
    """The capacity. If its search is cut short for its size, the least upper bound known."""
    search = _Search(spectrum, least=0.0, enough=math.inf)
    bound = search.run(_MOST_CELLS)
    return max(search.best.rate, bound)


def cover_carrying(spectrum: Spectrum, rate: float) -> Ints | None:
    """The ends of some intervals that can carry a rate; None if there are none."""
    if spectrum.budget_mw == math.inf and not _is_within_one_span(spectrum):
        rates = np.log1p(spectrum.limits_mw / spectrum.floors_mw)
        most, ends = _best_cover(spectrum, rates, np.full(rates.size, FREE, np.int8))
        if most > rate * (1 + _CLEARANCE):
            return ends
    search = _Search(spectrum, least=rate, enough=rate)
    search.run(math.inf)
    return search.best.ends if search.best.rate >= rate else None


def level_at_capacity(spectrum: Spectrum) -> float:
    """The water level that spends the budget on the whole band; infinite if none does."""
    return _filled(spectrum, np.array([0, spectrum.center_mhz.size])).level_mw


class _Search:
    """Seeks the best cover among those that carry the `least` rate, until one carries `enough`."""

    def __init__(self, spectrum: Spectrum, least: float, enough: float) -> None:
        self._spectrum = spectrum
        self._least = least
        self._enough = enough
        self._cells = 0
        self.best = Cover(np.empty(0, np.int64), 0.0, math.inf)

    def run(self, most_cells: float) -> float:
        """Search, and return the highest bound of any node that is left open."""
        spectrum = self._spectrum
        count = spectrum.center_mhz.size
        if _is_within_one_span(spectrum):
            self.best = _filled(spectrum, np.array([0, count]))
            return 0.0
        nodes = [(math.inf, math.inf, np.full(count, FREE, np.int8))]
        while nodes and self._cells < most_cells and self.best.rate < self._enough:
            _, level_mw, rules = nodes.pop()
            bound, level_mw, disputed = self._bound(rules, level_mw)
            if disputed is not None:
                for rule in (UNCOVERED, COVERED):
                    child = rules.copy()
                    child[disputed] = rule
                    nodes.append((bound, level_mw, child))
        return max((bound for bound, _, _ in nodes), default=0.0)

    def _bound(self, rules: NDArray[np.int8], level_mw: float) -> tuple[float, float, int | None]:
        """A node's bound, its last level, and a channel to branch on unless it is closed."""
        bound = math.inf
        low_mw = 0.0
        high_mw = math.inf
        covers = {}  # the last that could spend more at its level, and the last that spent too much
        for _ in range(_MOST_LEVELS):
            value, cover = self._priced(rules, level_mw)
            bound = min(bound, value)
            is_beaten = bound <= self.best.rate * (1 + _TOLERANCE)
            is_short = bound < self._least * (1 - _TOLERANCE)
            if is_beaten or is_short or self.best.rate >= self._enough:
                return bound, level_mw, None
            wants_higher = cover.level_mw > level_mw
            covers[wants_higher] = cover
            if wants_higher:
                low_mw = level_mw
            else:
                high_mw = level_mw
            if low_mw < cover.level_mw <= high_mw and cover.level_mw != level_mw:
                level_mw = cover.level_mw
            elif 0 < low_mw < high_mw:
                level_mw = 2 / (1 / low_mw + 1 / high_mw)
        return bound, level_mw, _disputed_channel(list(covers.values()), rules)

    def _priced(self, rules: NDArray[np.int8], level_mw: float) -> tuple[float, Cover]:
        """The bound with power priced at one over a level, and the cover that gives it."""
        spectrum = self._spectrum
        power_mw = np.minimum(np.maximum(level_mw - spectrum.floors_mw, 0), spectrum.limits_mw)
        worth = np.log1p(power_mw / spectrum.floors_mw) - power_mw / level_mw
        value, ends = _best_cover(spectrum, worth, rules)
        self._cells += (spectrum.front_ends + 20) * (rules.size + 1_000)
        if value == -math.inf:
            return value, self.best
        cover = _filled(spectrum, ends)
        if cover.rate > self.best.rate:
            self.best = cover
        if level_mw < math.inf:
            value += spectrum.budget_mw / level_mw
        return value, cover


def _is_within_one_span(spectrum: Spectrum) -> bool:
    whole_span = spectrum.center_mhz[-1] - spectrum.center_mhz[0] + spectrum.width_mhz
    return bool(whole_span <= spectrum.widest_span_mhz)


def _best_cover(spectrum: Spectrum, worth: Floats, rules: NDArray[np.int8]) -> tuple[float, Ints]:
    return best_cover(
        worth,
        rules,
        spectrum.center_mhz,
        spectrum.width_mhz,
        spectrum.widest_span_mhz,
        spectrum.front_ends,
    )


def _filled(spectrum: Spectrum, ends: Ints) -> Cover:
    """Some intervals, with the whole budget water-filled on them."""
    covered = _covered(ends, spectrum.center_mhz.size)
    floors = spectrum.floors_mw[covered]
    limits = spectrum.limits_mw[covered]
    if limits.sum() <= spectrum.budget_mw:
        return Cover(ends, float(np.log1p(limits / floors).sum()), math.inf)
    # The power spent is piecewise linear in the level, with a corner at each floor and each top.
    depths = floors - floors.min()
    corners = np.concatenate([depths, depths + limits])
    order = corners.argsort(kind="stable")
    slopes = np.where(order < depths.size, 1.0, -1.0).cumsum()
    spent = np.concatenate([[0.0], (slopes[:-1] * np.diff(corners[order])).cumsum()])
    height = float(np.interp(spectrum.budget_mw, spent, corners[order]))
    power_mw = np.minimum(np.maximum(height - depths, 0), limits)
    power_mw *= min(1.0, spectrum.budget_mw / power_mw.sum())  # against rounding
    return Cover(ends, float(np.log1p(power_mw / floors).sum()), height + float(floors.min()))


def _covered(ends: Ints, count: int) -> NDArray[np.bool_]:
    covered = np.zeros(count, np.bool_)
    for first, stop in ends.reshape(-1, 2).tolist():
        covered[first:stop] = True
    return covered


def _disputed_channel(covers: list[Cover], rules: NDArray[np.int8]) -> int | None:
    """A free channel that one of two covers has and the other lacks, or else any free one."""
    differs = _covered(covers[0].ends, rules.size) != _covered(covers[-1].ends, rules.size)
    for candidates in (np.flatnonzero(differs & (rules == FREE)), np.flatnonzero(rules == FREE)):
        if candidates.size > 0:
            return int(candidates[candidates.size // 2])
    return None
