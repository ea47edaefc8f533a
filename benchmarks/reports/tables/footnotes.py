"""The marks that qualify a table's cells, and the notes that explain them."""

from benchmarks.wording import MISSING

PARTIAL_MARK = "‡"
PARTIAL_NOTE = f"{PARTIAL_MARK} Leaves out runs that gave no schedule, which can flatter it."
UNPROVED_MARK = "†"
UNPROVED_NOTE = (
    f"{UNPROVED_MARK} Against a reference that is not proved optimal: from the gap to the best "
    "schedule known to the gap to the best bound."
)
BEST_KNOWN_NOTE = f"{UNPROVED_MARK} Against the best schedule known, which is not proved optimal."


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


def spread_note(repeats: int) -> str:
    """What the columns beside a mean of repeated runs are."""
    return (
        f"Best of {repeats} is an instance's best run and SD the standard deviation of its runs, "
        "each averaged over the instances."
    )
