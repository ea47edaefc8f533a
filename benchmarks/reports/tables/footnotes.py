"""The marks that qualify a table's cells, and the notes that explain them."""

from benchmarks.wording import MISSING

PARTIAL_MARK = "‡"
PARTIAL_NOTE = (
    f"{PARTIAL_MARK} Leaves out instances on which the method has no schedule, which can flatter "
    "it."
)
UNPROVED_MARK = "†"
UNPROVED_NOTE = (
    f"{UNPROVED_MARK} Against a reference that is not proved optimal: from the gap to the best "
    "schedule known to the gap to the best bound."
)


def footnotes_for(texts: list[str]) -> str:
    """The notes for those marks that occur in the cells' texts."""
    notes = []
    if any(PARTIAL_MARK in text for text in texts):
        notes.append(PARTIAL_NOTE)
    if any(UNPROVED_MARK in text for text in texts):
        notes.append(UNPROVED_NOTE)
    if MISSING in texts:
        notes.append("A dash means no schedule.")
    return " ".join(notes)
