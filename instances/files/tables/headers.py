"""What a column's heading means, however it is spelt."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from instances.diagnostics import InputError, shown
from instances.files.tables.numbers import is_number

MAX_COLUMNS = 1_000
_MOST_WORDS = 5  # in one heading

NOISE_ROLES = ("noise", "interference")
OPTIONAL_ROLES = ("limit", *NOISE_ROLES)
"""Of the columns in which a channel may have no value."""

GAIN_UNITS = {
    ("gain", "db"): "db",
    ("gain", "linear"): "power",
    ("loss", "db"): "loss_db",
    ("loss", ""): "loss_db",
}
"""The `gain_unit` that a heading's role and unit state."""

_FREQUENCY = "freq(?:s|uency|uencies)?"
_LEVEL = "(?:floor)?(?:power|level)?(?:in)?"
_NOISE = rf"(?:noise(?:(?:and|plus)?interference)?|interference(?:and|plus)?noise){_LEVEL}"
_INTERFERENCE = rf"interference{_LEVEL}"
_PATTERNS = {
    "index": r"(?!.*snr)(?:(?:tv|rf)?(?:channel|chan|ch)s?|subcarriers?|index|idx)"
    r"(?:index|idx|number|num|no|nr|id)?()",
    "gain": r"(?:channel|link|path|power)?gains?(?:in)?(db|linear|lin|)",
    "loss": r"(?:(?:path)?loss|insertionloss(?=(?:in)?db)|attenuation|pl(?=db))(?:in)?(db|)",
    "center": rf"(?:channel)?(?:(?:cent(?:ers?|res?|ral)|carrier(?=f))(?:{_FREQUENCY})?"
    rf"|{_FREQUENCY}|fc|(?:f|stimulus)(?=.?hz))(?:in)?([kmg]?hz|)",
    "limit": r"(?:max(?:imum)?(?:tx|transmit)?(?:power|pwr)|(?:tx|transmit)?(?:power)?limit"
    r"|pmax|powermax)(?:in)?(mw|w|dbm|)",
    "noise": rf"{_NOISE}(dbm)",
    "interference": rf"{_INTERFERENCE}(dbm)",
}
_NOISE_DENSITY = re.compile(rf"(?:{_NOISE}|{_INTERFERENCE})dbm(?:per)?\d*[kmg]?hz")

# A network analyser's column: an S-parameter, with its format before or after it, as in
# "S21(DB)", "S21 Log Mag (dB)", "dB(S(2,1))" or "db:Trc1_S21".
_FORMAT = r"(?:log|lin(?:ear)?|mag(?:nitude)?|abs|(?:in)?db|phase|ang(?:le)?|deg|rad|real|imag)*"
_S_PARAMETER = re.compile(
    rf"(?P<before>{_FORMAT})(?:(?:trc?|trace|ch)\d+)*s(?P<to>[1-9])(?P<from>[1-9])(?P<after>{_FORMAT})"
)
_NO_MAGNITUDE = re.compile("phase|ang|deg|rad|real|imag")


class Column(NamedTuple):
    """A column that we read. `unit` is empty where the heading gives none."""

    role: str
    unit: str
    heading: str
    place: int
    is_raw: bool = False
    """Whether these are gains that are about to be calibrated, and so may lie at any level."""


class Meaning(NamedTuple):
    """What a heading says of its column."""

    role: str
    unit: str


@lru_cache(maxsize=1_000)
def meaning(heading: str) -> Meaning | None:
    """A heading's role and unit, or None for a column that we do not read."""
    squashed = _letters_and_digits(heading)
    if squashed == "lineargain":
        return Meaning("gain", "linear")
    for role, pattern in _PATTERNS.items():
        if match := re.fullmatch(pattern, squashed):
            return Meaning(role, "linear" if match[1] == "lin" else match[1])
    if match := _S_PARAMETER.fullmatch(squashed):
        return _s_parameter_meaning(match)
    return None


def plain_spelling(heading: str) -> str:
    """A heading without what does not matter: case, spaces, and punctuation unless that is all."""
    return _letters_and_digits(heading) or heading


def _letters_and_digits(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading[:80]).lower())


def _s_parameter_meaning(match: re.Match[str]) -> Meaning | None:
    """A gain for the magnitude of a transmission; None for a phase, or a reflection as S11."""
    form = f"{match['before']} {match['after']}"
    if match["to"] == match["from"] or _NO_MAGNITUDE.search(form):
        return None
    is_in_db = "db" in form or "log" in form
    return Meaning("gain", "db" if is_in_db else "")


def roles_of(cells: Sequence[object]) -> set[str]:
    """The roles that the cells of a row name."""
    found = (meaning(cell) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str))
    return {each.role for each in found if each}


def known_roles(cells: Sequence[object]) -> int:
    """How much a row looks like a header: the number of different roles that it names.

    Noise does not count, since a title or another sheet may well state it.
    """
    return len(roles_of(cells).difference(NOISE_ROLES))


def refuse_table_above(rows: Iterable[Sequence[object]], header_row: int) -> None:
    """Raise if the rows above a header, which pass for a title, hold a header and a channel."""
    for number, (cells, below) in enumerate(itertools.pairwise(rows), 1):
        roles = roles_of(cells)
        is_header = bool(roles & {"gain", "loss"}) and bool(roles & {"index", "center"})
        if is_header and not any(map(is_number, cells)) and sum(map(is_number, below)) >= 2:
            raise InputError(
                f"rows {number} and {header_row} both start a table of channels; "
                "save the one you mean alone"
            )


def join_headings(words: list[str]) -> list[str]:
    """The headings in a line that was split at every space, as `Center Freq. (MHz)` is."""
    headings: list[str] = []
    has_position = False
    start = 0
    while start < min(len(words), MAX_COLUMNS):
        size = _words_in_heading(words, start, has_position)
        heading = " ".join(words[start : start + size])
        if headings and heading.startswith(("(", "[")):
            headings[-1] += f" {heading}"
        else:
            headings.append(heading)
        if roles_of([heading]) & {"index", "center"}:
            has_position = True
        start += size
    return headings


def _words_in_heading(words: list[str], start: int, has_position: bool) -> int:
    """The length of the longest heading that begins at `start`."""
    for size in range(_MOST_WORDS, 1, -1):
        if _is_one_heading(words[start : start + size], has_position):
            return size
    return 1


def _is_one_heading(words: list[str], has_position: bool) -> bool:
    """Whether words belong together. `has_position` if an index or centre came before them."""
    text = " ".join(words)
    found = meaning(text)
    if found is None:
        letters = _letters_and_digits(text)
        return any(unread.fullmatch(letters) for unread in (_S_PARAMETER, _NOISE_DENSITY))
    if found.role != "index" and meaning(words[0]) == Meaning("index", ""):
        # "Channel gain (dB)" can be one column, but not "channel gain_db", nor if it leads.
        return has_position and "_" not in text
    return True


def columns_of(headings: Sequence[str], has_raw_gains: bool) -> dict[str, Column]:
    """The columns by role, with a path loss under `gain`. Raises where the header is unclear."""
    found = [
        Column(role=sense.role, unit=sense.unit, heading=heading.strip(), place=place)
        for place, heading in enumerate(headings)
        if (sense := meaning(heading))
    ]
    columns: dict[str, Column] = {}
    for column in sorted(found, key=lambda each: not each.unit):
        role = "gain" if column.role == "loss" else column.role
        first = columns.setdefault(role, column)
        if first is not column and bool(first.unit) == bool(column.unit):
            raise InputError(
                f"both {shown(first.heading)} and {shown(column.heading)} could give the {role}; "
                "remove or rename one"
            )
    _check_complete(columns, headings)
    _check_units(columns)
    check_one_noise({role: column.heading for role, column in columns.items()})
    columns["gain"] = columns["gain"]._replace(is_raw=has_raw_gains)
    return columns


def check_one_noise(names: Mapping[str, str]) -> None:
    """Raise if the names, by role, give both the noise and the interference."""
    if all(role in names for role in NOISE_ROLES):
        raise InputError(
            f"{shown(names['noise'])} may or may not include {shown(names['interference'])}; "
            "give their total as noise_dbm, or only interference_dbm, which is added to N0·W"
        )


def _check_complete(columns: dict[str, Column], headings: Sequence[str]) -> None:
    present = f"the columns are {shown([heading for heading in headings if heading])}"
    if "gain" not in columns:
        raise InputError(
            f"no column is named gain_db, gain_linear, path_loss_db or S21(dB); {present}"
        )
    if "index" not in columns and "center" not in columns:
        raise InputError(f"no column is named index or channel; {present}")


def _check_units(columns: dict[str, Column]) -> None:
    gain = columns["gain"]
    if not gain.unit and _S_PARAMETER.fullmatch(_letters_and_digits(gain.heading)):
        raise InputError(
            f"{shown(gain.heading)} does not say dB; rename it gain_db if it is in dB, or square "
            "the magnitudes and rename it gain_linear"
        )
    if gain.role == "gain" and not gain.unit:
        raise InputError(
            f"{shown(gain.heading)} could be in dB or linear; rename it gain_db or gain_linear"
        )
    limit = columns.get("limit")
    if limit and not limit.unit:
        raise InputError(
            f"{shown(limit.heading)} could be in mW or dBm; rename it max_power_mw or max_power_dbm"
        )
