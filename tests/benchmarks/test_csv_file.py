"""A user's text stays one inert cell of a CSV file."""

import csv

import pandas as pd
import pytest

from benchmarks.reports.formats.csv_file import write_csv


@pytest.mark.parametrize("line_end", ["\r", "\n", "\r\n"])
def test_a_line_end_in_a_text_starts_no_row(line_end, tmp_path):
    text = f"x{line_end}=1+1"
    write_csv(pd.DataFrame({"message": [text], "gap": [1]}), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [["message", "gap"], [text, "1"]]
