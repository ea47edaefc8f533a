"""What a file holds and a reader does not use. If it could change the result, the user is asked."""

import re
from collections.abc import Iterable, Sequence

from instances.diagnostics import shown
from instances.fields import SETTINGS
from instances.files.headings import squashed
from instances.files.reading import Reading, giving, ignoring

YES = {"true", "t", "yes", "y", "on", "x", "✓", "available", "free", "open", "enabled", "allowed"}
NO = {"false", "f", "no", "n", "off", "✗", "unavailable", "busy", "occupied", "closed", "disabled"}
NO |= {"blocked", "forbidden"}
_TRUTHS = YES | NO | {"wahr", "falsch", "ja", "nein", "vrai", "faux", "oui", "non"}
_BLANKS = {"", "none", "nan", "na", "<na>", "-"}
_SETTINGS = {squashed(key): key for key in SETTINGS}
_AMOUNT = re.compile(r"[^\w#]*(\d[\d\We]*[^\W\d]*(/\w+)*|inf)\W*|=.*|.*\d ?(db|[kmg]?hz|m?w\b).*")
_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d:\d\d|\d\d?[./]\d\d?[./]\d{4}")
_ROW_HEADING = re.compile(
    r"#|no?|nr|num(ber)?|id|(row|line|item|point)(no|id)?|(column|unnamed)\d+"
)
_OF_AVAILABILITY = re.compile("avail|status|enabled|allowed|usable|free$|vacant|occupied")


def could_count(name: str, cells: Iterable[object], reading: Reading) -> bool:
    """Whether some cells have numbers, truth values or a setting's name, and are no mere labels."""
    texts = [str(cell)[:100].strip().lower() for cell in cells]
    filled = set(texts) - _BLANKS
    if key := _SETTINGS.get(squashed(name)):
        given = reading.settings.get(key)
        spellings = {str(given).removesuffix(".0").lower()} if given is not None else set()
        return not {re.sub(r"[.,]0*$", "", text) for text in filled} <= spellings
    if _ROW_HEADING.fullmatch(squashed(name)) and count_the_rows(texts):
        return False
    if any(_AMOUNT.fullmatch(text) and not _DATE_OR_TIME.search(text) for text in filled):
        return True
    are_truths = 2 * len(filled & _TRUTHS) >= len(filled) or _OF_AVAILABILITY.search(name.lower())
    return bool(filled and are_truths)


def count_the_rows(texts: list[str]) -> bool:
    """Whether they count from 0, as in pandas, or from 1, as in R."""
    counts = [str(count) for count in range(len(texts) + 1)]
    return [text.removesuffix(".0") for text in texts] in (counts[:-1], counts[1:])


def ask_about_unread(names: Sequence[str], reading: Reading, keys: str) -> None:
    """Ask what to do with some names. `keys` are examples of what `columns` can call them."""
    if not names:
        return
    listed = ", ".join(map(shown, names))
    reading.ask(
        f"{listed} {'is' if len(names) == 1 else 'are'} not read, and could change the result",
        f"give {ignoring(names)} to skip, or {giving('columns')} to read, with a KEY like {keys}",
    )
