"""Tables as people save them, whether of channels or of levels.

`plain_text`, `workbook` and `frames` make a grid of cells under a header. `rows` picks out the
rows that hold data, and `numbers` reads a cell.
"""

import re
from functools import partial

from instances.diagnostics import InputError
from instances.files.headings import Vocabulary
from instances.files.reading import Reading
from instances.files.tables.grid import Grid
from instances.files.tables.plain_text import text_grid
from instances.files.tables.workbook import workbook_grid
from instances.files.text import ZIP_SIGNATURE, decoded

_TOUCHSTONE_OPTIONS = re.compile(r"(?im)^\s*#\s*[kmg]?hz\s+[syzgh]\s+(db|ma|ri)\b")


def table_in(data: bytes, vocabulary: Vocabulary, reading: Reading) -> Grid:
    """The table in a file's content. Its header is the row that best fits the vocabulary."""
    role_of = partial(reading.role_of, vocabulary=vocabulary)
    if data.startswith(ZIP_SIGNATURE):
        return workbook_grid(data, role_of, reading)
    text = decoded(data)
    if _TOUCHSTONE_OPTIONS.search(text[:10_000]):
        raise InputError(
            "this is a Touchstone file; export a table with the headings center_hz and gain_db, "
            "from the magnitude of S21, as scikit-rf's network.f and network.s_db[:, 1, 0]"
        )
    return text_grid(text, role_of)
