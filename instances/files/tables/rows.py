"""Picks each column's cells out of the rows, and refuses a row whose cells may have slipped."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from instances.diagnostics import InputError, InputWarning, numbered
from instances.files.tables.fillers import channel_rows, is_comment
from instances.files.tables.grid import SPACES, Grid, Row, cell_at, filled_length, is_empty
from instances.files.tables.headers import OPTIONAL_ROLES, Column
from instances.files.tables.labels import Cells, could_have_row_labels, fits, has_row_labels
from instances.files.tables.numbers import is_number
from instances.problem import MAX_CHANNELS

_SAMPLE_ROWS = 200
_MOST_SHIFT = 10
_LABELS_NOTE = "the first cell of each row is a row label without a heading, and unused"
_NO_LABELS_NOTE = "the rows end in a spare delimiter, and do not start with a row label"


class Body(NamedTuple):
    """The numbers of the rows that hold a channel, and their cells by role."""

    rows: list[int]
    cells: dict[str, list[object]]
    unread: dict[int, list[object]]
    """The cells of the other columns, by their place."""
    notes: list[InputWarning]


def body_of(grid: Grid, columns: dict[str, Column]) -> Body:
    """The cells under the headings."""
    starts_with_number = any(column.place == 0 for column in columns.values())
    rows = channel_rows(grid.rows, starts_with_number)
    sample = list(itertools.islice(rows, _SAMPLE_ROWS))
    rows = itertools.chain(sample, rows)
    sample_cells = [cells for _, cells in sample]
    if has_row_labels(sample_cells, grid, columns):
        layout = _Layout(grid, columns, sample_cells, label_cells=1)
        body = _pick_cells(_without_labels(rows, grid), layout)
        return body._replace(notes=[InputWarning(_LABELS_NOTE), *body.notes])
    body = _pick_cells(rows, _Layout(grid, columns, sample_cells, label_cells=0))
    if could_have_row_labels(sample_cells, grid, columns):
        body.notes.append(InputWarning(_NO_LABELS_NOTE))
    return body


def _without_labels(rows: Iterable[Row], grid: Grid) -> Iterator[Row]:
    shows_empty_cells = grid.delimiter not in ("", SPACES)
    least = grid.width + 1 if shows_empty_cells else 0
    for number, cells in rows:
        if len(cells) < least:
            raise InputError(
                f"row {number} has {len(cells)} cells where the others have a row label and "
                f"{least - 1} more; give every row a label, or none"
            )
        yield number, cells[1:]


class _Layout:
    """What the header allows of a row that is longer or shorter than itself."""

    def __init__(
        self, grid: Grid, columns: dict[str, Column], sample: list[Cells], label_cells: int
    ) -> None:
        self.columns = columns
        self.width = grid.width
        self._grid = grid
        self._has_labels = label_cells > 0
        places = [column.place for column in columns.values()]
        self._last_read = max(places)
        self._are_side_by_side = max(places) - min(places) < len(places)
        self._longest = min(max(map(len, sample), default=0) - label_cells, self.width)
        self._have_numbers_after = any(
            is_number(cell_at(cells, label_cells + self._last_read + 1))
            for cells in sample
            if len(cells) - label_cells == self._longest
        )

    def check_short(self, number: int, cells: Sequence[object]) -> None:
        """Refuse a short row between spaces, unless it can only lack a last optional cell."""
        if self._grid.delimiter != SPACES:
            return
        # A number from the column after ours would have moved into the gap.
        may_have_gap = self._have_numbers_after and len(cells) < self._longest
        if len(cells) > self._last_read and not may_have_gap:
            return
        if len(cells) == self.width - 1 and self._may_lack_last_cell():
            return
        raise self._error(number, cells, "fill in what is missing, or separate the cells by commas")

    def _may_lack_last_cell(self) -> bool:
        """Whether the last column, and no other, is one in which a channel needs no value."""
        optional = [each for each in self.columns.values() if each.role in OPTIONAL_ROLES]
        if [each.place for each in optional] != [self.width - 1]:
            return False
        # If no row is whole, "Rx noise (dBm)" may be one heading that was split in two.
        return optional[0].role == "limit" or self._longest == self.width

    def check_long(self, number: int, cells: Sequence[object]) -> None:
        """Refuse a long row, unless its extra cells are a remark and were not pushed there."""
        if is_comment(cells[self.width]) and not self._may_have_slipped(cells):
            return
        if not self._has_room_for_remarks(cells) or self._may_have_slipped(cells):
            raise self._error(number, cells, self._way_out())

    def _has_room_for_remarks(self, cells: Sequence[object]) -> bool:
        if self._grid.delimiter == SPACES:
            return self._last_read < self.width - 1  # a note of several words
        if self._grid.delimiter:
            return filled_length(cells) <= len(self._grid.headings)  # under an empty heading
        return True

    def _may_have_slipped(self, cells: Sequence[object]) -> bool:
        """Whether the row would also make sense with our cells pushed to the right."""
        extra = filled_length(cells) - self.width
        if any(fits(cells, self.columns, shift) for shift in range(1, min(extra, _MOST_SHIFT) + 1)):
            return True
        if self._grid.delimiter == SPACES and not self._are_side_by_side:
            # A column between ours may hold several words, which pushes only the later ones.
            return is_number(cell_at(cells, self._last_read + 1))
        return False

    def _way_out(self) -> str:
        way_out = "give each column a heading, and row labels too"
        if self._grid.delimiter == ",":
            return f"with decimal commas, separate the cells by semicolons; else {way_out}"
        if self._grid.delimiter == SPACES:
            return f"{way_out}, and put quotation marks around a cell of several words"
        return way_out

    def _error(self, number: int, cells: Sequence[object], way_out: str) -> InputError:
        found = f"{filled_length(cells)} cells"
        if self._has_labels:
            found += " after its label"
        return InputError(f"row {number} has {found} under {self.width} headings; {way_out}")


def _pick_cells(rows: Iterable[Row], layout: _Layout) -> Body:
    by_place: dict[int, list[object]] = {place: [] for place in range(layout.width)}
    unread = dict(by_place)
    by_role = {role: unread.pop(column.place) for role, column in layout.columns.items()}
    body = Body(rows=[], cells=by_role, unread=unread, notes=[])
    long_rows = []
    for number, cells in rows:
        length = len(cells)
        if length < layout.width:
            layout.check_short(number, cells)
        elif length > layout.width and not all(map(is_empty, cells[layout.width :])):
            layout.check_long(number, cells)
            long_rows.append(number)
        if len(body.rows) == MAX_CHANNELS:
            raise InputError(f"there are more channels than the limit of {MAX_CHANNELS:,}")
        body.rows.append(number)
        for place, column in by_place.items():
            column.append(cells[place] if place < length else None)
    if long_rows:
        where = numbered("row", long_rows)
        body.notes.append(InputWarning(f"the cells beyond the last heading are unused ({where})"))
    return body
