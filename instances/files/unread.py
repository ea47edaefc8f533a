"""What a file holds and a reader does not use: `ignore` names it, or else the user is warned."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from instances.diagnostics import DoubtWarning, InputError, Remark, shown, tell

_MOST_LISTED = 10
_WAY_OUT = (
    "Beside its gain, a channel can have an index, center_mhz, max_power_mw, and noise_dbm or "
    "interference_dbm"
)


def ignored_among(
    names: Iterable[str], keys: Mapping[str, Any], spelling: Callable[[str], str] = str
) -> set[str]:
    """Those of a file's names that `ignore` has, if both are given the same spelling."""
    given = keys.get("ignore")
    listed = [given] if isinstance(given, str) else given
    if listed is None:
        return set()
    if not isinstance(listed, list | tuple | set) or not all(isinstance(n, str) for n in listed):
        raise InputError(f"ignore must be a name or a list of names, not {shown(given)}")
    wanted = set(map(spelling, listed))
    ignored = {name for name in names if spelling(name) in wanted}
    found = set(map(spelling, ignored))
    if absent := sorted(name for name in listed if spelling(name) not in found):
        tell(DoubtWarning(f"ignore names {_listed(absent)}, which the file does not have"))
    return ignored


def stated_value(name: str, keys: Mapping[str, Any]) -> object:
    """The setting that a name spells, as `Max bits per Hz` does, if it is given."""
    return keys.get(re.sub(r"\W+", "_", name.lower()).strip("_"))


def tell_of_unread(with_numbers: Sequence[str], others: Sequence[str]) -> None:
    """Warn of the names whose numbers may have been meant to count, and list the others."""
    if with_numbers:
        verb, pronoun = ("is", "it") if len(with_numbers) == 1 else ("are", "them")
        tell(
            DoubtWarning(
                f"{_listed(with_numbers)} {verb} not read; if that is right, name {pronoun} in "
                f"ignore (--ignore). {_WAY_OUT}"
            )
        )
    if others:
        tell(Remark(f"no use for {_listed(others)}"))


def _listed(names: Sequence[str]) -> str:
    text = ", ".join(map(shown, names[:_MOST_LISTED]))
    if len(names) > _MOST_LISTED:
        text += f" and {len(names) - _MOST_LISTED:,} more"
    return text
