"""Tables of today's radios, from other projects. README.md here has the credit and the licences."""

import csv
from functools import cache
from importlib import resources


@cache
def rows_of(name: str) -> list[dict[str, str]]:
    """The rows of one of the tables."""
    text = resources.files(__name__).joinpath(f"{name}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))
