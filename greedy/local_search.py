"""A search from the Lagrangian heuristic's answer. Every run gives the same result.

On the paper's problem it is simulated annealing on the intervals, with a fixed seed. Each step
tries one move or two: a pair can shrink one interval and grow another, which a binding power mask
calls for.

With unlike radios or levels, setting powers is too slow for that, and it is a descent. A step takes
out up to two blocks and puts in up to two. Estimates rank the steps, and the best few get powers.
With patterns or sleep, a step changes the modes of two radios.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from greedy.estimates import Table, emitted_mw, table_around
from greedy.intervals import circuit_mw, cost_mw
from greedy.lagrangian import Trial, Trials, cheapest_trial, try_covers
from greedy.moves import DICE, is_valid, make_move
from greedy.regions import bounds_at_prices, whole_region
from instances.allocation import (
    Device,
    Incumbent,
    Outcome,
    Region,
    allocate,
    bounds_through,
    most_cost_mw,
    relax,
)
from instances.compiling import Flags, Floats, Ints, kernel, leaf
from instances.judging import Batch, Choice, IsLate, Method, allocate_for_each, choose_for_each
from instances.modes import choices_of, walk
from instances.numerics import Choices, Problem, owners_between
from instances.problem import ON_DEVICES, Structure

_STAGES = 20  # each at a lower temperature
_STEPS_PER_STAGE = 120  # for each front end, and each doubling of the channels
_MOST_STEPS_PER_STAGE = 15_000
_HOT = 0.03  # temperatures, as shares of the whole cost
_WARM = 0.3  # and of the cost for each channel
_COLD = 0.003
_SHARE_OF_PAIRS = 0.6
_FINE = 2.0  # the share of the cost that is added, for each share of excess power

_CANDIDATES = 4_000  # the blocks with the lowest bounds, among which the search stays
_VARIANTS = 12  # of each kind, for the first of two blocks that are put in
_ENDINGS = 3  # for the last block that is put in
_TRIES = 40  # steps that get their powers, before the search gives up

Places = frozenset[int]
"""A cover, as its blocks' places among the candidates."""


def _anneal_intervals(draw: Problem, is_late: IsLate) -> Choice:
    """Anneal twice: hot enough to move whole front ends, and then only to settle their edges."""
    best = cheapest_trial(draw, is_late)
    if best.cost_mw < math.inf:
        mw_per_channel = best.cost_mw / (best.edges[1::2] - best.edges[::2]).sum()
        for hottest_mw in (_HOT * best.cost_mw, _WARM * mw_per_channel):
            temperatures_mw = np.geomspace(hottest_mw, _COLD * mw_per_channel, _STAGES)
            edges = _anneal(draw, best.edges, temperatures_mw, is_late)
            found = Trial(cost_mw(draw, edges), edges)  # the search itself only estimates
            if found.cost_mw < best.cost_mw:
                best = found
    return Choice(owners_between(best.edges, draw.floors_mw.size), timed_out=is_late())


def _anneal(draw: Problem, start: Ints, temperatures_mw: Floats, is_late: IsLate) -> Ints:
    table = table_around(draw, start)
    rng = np.random.default_rng(0)
    size = draw.front_ends * draw.floors_mw.size.bit_length()
    steps = min(_STEPS_PER_STAGE * size, _MOST_STEPS_PER_STAGE)
    current = start
    best = start
    for temperature_mw in temperatures_mw:
        if is_late():
            break
        dice = rng.random((steps, 2, DICE))
        move_counts = 1 + (rng.random(steps) < _SHARE_OF_PAIRS)
        allowances_mw = rng.exponential(temperature_mw, steps)  # Metropolis's rule
        current, best = _walk(draw, table, current, best, dice, move_counts, allowances_mw)
    return best


@kernel
def _walk(
    draw: Problem,
    table: Table,
    current: Ints,
    best: Ints,
    dice: Floats,
    move_counts: Ints,
    allowances_mw: Floats,
) -> tuple[Ints, Ints]:
    """Take each step that adds no more than its allowance. Returns the last and the best edges."""
    current_mw, _ = _estimate(draw, table, current)
    best_mw, _ = _estimate(draw, table, best)
    room = np.empty(2 * draw.front_ends + 4, np.int64)
    for step in range(len(dice)):
        trial = room[: _moved(current, room, draw.floors_mw.size, dice[step, : move_counts[step]])]
        if not is_valid(trial, draw.floors_mw.size, draw.front_ends):
            continue
        trial_mw, keeps_limit = _estimate(draw, table, trial)
        if keeps_limit and trial_mw < best_mw:
            best = trial.copy()
            best_mw = trial_mw
        if trial_mw < current_mw + allowances_mw[step]:
            current = trial.copy()
            current_mw = trial_mw
    return current, best


@leaf
def _estimate(draw: Problem, table: Table, edges: Ints) -> tuple[float, bool]:
    """The cost, and whether the total power keeps its limit. The walk may pass it, for a fine."""
    power_mw = emitted_mw(draw, table, edges)
    if power_mw == math.inf:
        return math.inf, False
    excess = max(power_mw / draw.most_emitted_mw - 1, 0.0)
    system_mw = draw.k_pa * power_mw + circuit_mw(draw, edges)
    return system_mw * (1 + _FINE * excess), excess == 0


@leaf
def _moved(edges: Ints, room: Ints, channels: int, dice: Floats) -> int:
    """Put the edges after some moves into `room`, and return how many they are."""
    count = edges.size
    for place in range(count):
        room[place] = edges[place]
    for move in range(len(dice)):
        count = make_move(room, count, channels, dice[move])
    return count


def _descend_blocks(device: Device, is_late: IsLate) -> Outcome:
    """Take the first of the most promising steps that lowers the cost, for as long as one does."""
    region = whole_region(device)
    incumbent = Incumbent(device, most_cost_mw(device, region.blocks))
    candidates = _Candidates(device, region, try_covers(device, region, incumbent, is_late))
    tried = {candidates.start}
    steps = candidates.steps_from(candidates.start, tried, is_late)
    while steps and not is_late():
        estimate_mw, places = steps.pop(0)
        if estimate_mw >= incumbent.cutoff_mw:
            break
        tried.add(places)
        blocks = sorted(map(candidates.blocks.block, places), key=lambda block: block.first)
        if incumbent.offer(allocate(device, tuple(blocks), incumbent.cutoff_mw, is_late).best):
            steps = candidates.steps_from(places, tried, is_late)
    return Outcome(incumbent.best, timed_out=is_late())


class _Candidates:
    """Some blocks, the most promising first, and the estimates of covers made of them."""

    def __init__(self, device: Device, region: Region, trials: Trials) -> None:
        bounds_mw = bounds_through(region, relax(device, region, trials.prices))
        bounds_mw[trials.places] = -np.inf
        self.blocks = region.blocks.taken(bounds_mw.argsort(kind="stable")[:_CANDIDATES])
        self.start = frozenset(range(trials.places.size))
        starts_mw, added_mw = zip(
            *bounds_at_prices(device, self.blocks, trials.prices), strict=True
        )
        self._starts_mw = np.array(starts_mw)
        self._added_mw = np.column_stack(added_mw)  # blocks × prices
        self._front_ends = device.front_ends

    def steps_from(
        self, cover: Places, tried: set[Places], is_late: IsLate
    ) -> list[tuple[float, Places]]:
        """The untried covers one step away that have the lowest estimates, with those."""
        estimates_mw: dict[Places, float] = {}
        for begun in self._beginnings(cover):
            if is_late():
                break
            begun_mw = self._starts_mw + self._added_mw[list(begun)].sum(axis=0)
            if begun:
                estimates_mw[begun] = begun_mw.max()
            (fitting,) = self._fit_beside(begun).nonzero()
            ended_mw = (begun_mw + self._added_mw[fitting]).max(axis=1)
            for place in ended_mw.argsort(kind="stable")[:_ENDINGS]:
                estimates_mw[begun | {fitting.item(place)}] = ended_mw[place]
        steps = [(mw, places) for places, mw in estimates_mw.items() if places not in tried]
        return sorted(steps, key=lambda step: step[0])[:_TRIES]

    def _beginnings(self, cover: Places) -> Iterator[Places]:
        """A cover less up to two blocks, perhaps with a promising one or a variant of those."""
        yield cover
        for removed in [*combinations(sorted(cover), 1), *combinations(sorted(cover), 2)]:
            rest = cover.difference(removed)
            yield rest
            fits = self._fit_beside(rest)
            for is_like in [fits, *(fits & self._share_an_edge(place) for place in removed)]:
                for place in np.flatnonzero(is_like)[:_VARIANTS].tolist():
                    yield rest | {place}

    def _share_an_edge(self, place: int) -> Flags:
        shares_edge: Flags = self.blocks.first == self.blocks.first[place]
        shares_edge |= self.blocks.stop == self.blocks.stop[place]
        return shares_edge

    def _fit_beside(self, cover: Places) -> Flags:
        """Which candidates could be added to a cover."""
        fits = np.full(self.blocks.size, len(cover) < self._front_ends)
        for block in map(self.blocks.block, cover):
            fits &= self.blocks.radio != block.radio
            fits &= (self.blocks.stop <= block.first) | (self.blocks.first >= block.stop)
        return fits


def _descend_modes(batch: Batch) -> Choices:
    """From the first schedule met, give two radios their best modes for as long as that helps."""
    modes = batch.lowered.list_modes()
    goal = batch.lowered.goal
    best = walk(modes, goal._replace(gap=math.inf), batch.limit)
    radios = range(len(batch.lowered.radios))
    pairs = list(combinations(radios, min(2, len(radios))))
    earlier_mw = np.full(len(best.picks), math.inf)
    while (best.value_mw < earlier_mw).any() and not best.timed_out.any():
        earlier_mw = best.value_mw.copy()
        for pair in pairs:
            ranges = np.stack([best.picks, best.picks + 1], axis=2)
            ranges[:, pair] = modes.ranges[:, pair]
            tried = walk(modes._replace(ranges=ranges), goal, batch.limit)
            is_better = tried.value_mw < best.value_mw
            for own, theirs in zip(best, tried, strict=True):
                own[is_better] = theirs[is_better]
            best.timed_out[:] |= tried.timed_out
    return choices_of(modes, best)


METHOD = Method(
    "local-search",
    "Anneals the intervals of lagrangian; the rival to beat",
    {
        Structure.PAPERS: partial(choose_for_each, _anneal_intervals),
        **dict.fromkeys(ON_DEVICES, partial(allocate_for_each, _descend_blocks)),
        Structure.BURSTS: _descend_modes,
    },
)
