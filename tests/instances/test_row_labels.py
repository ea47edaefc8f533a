import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instances import InputError, Instance, load
from tests.support import no_other_warning

LINK = {"demand_mbps": 75, "front_ends": 2, "channel_width_mhz": 6, "raster_mhz": 6}
pytestmark = no_other_warning

INDEX = [26, 28, 48]
GAIN_DB = [-103.2, -104.9, -102.5]
GAINS = {"gain_db": GAIN_DB, "path_loss_db": [103.2, 104.9, 102.5]}
LAST_COLUMNS = {
    "none": {},
    "note": {"site": ["roof", "roof", "mast"]},
    "note of several words": {"site": ["north roof", "roof", "2 m mast"]},
    "number": {"phase": [20, 21, 22]},
    "limit": {"max_power_mw": [40, 100, 40]},
    "limit with a gap": {"max_power_mw": [40, None, 40]},
    "empty limit": {"max_power_mw": [None, None, None]},
}
LABELS = {
    "from 0": [0, 1, 2],
    "from 1": [1, 2, 3],
    "filtered": [2, 5, 7],
    "text": ["a", "b", "c"],
    "words": ["north a", "b", "south c"],
}


def write_table(frame, separator, quote=True, missing="NA"):
    """As R's function of that name."""

    def text(cell):
        if pd.isna(cell):
            return missing
        is_quoted = isinstance(cell, str) and (quote or " " in cell)
        return f'"{cell}"' if is_quoted else str(cell)

    rows = [[str(label), *cells] for label, *cells in frame.itertuples()]
    return "".join(separator.join(map(text, row)) + "\n" for row in [frame.columns, *rows])


WRITERS = {
    "R": lambda frame: write_table(frame, " "),
    "R, tabs": lambda frame: write_table(frame, "\t"),
    "R, commas": lambda frame: write_table(frame, ","),
    "R, decimal commas": lambda frame: write_table(frame, ";").replace(".", ","),
    "R, empty NA": lambda frame: write_table(frame, " ", missing=""),
    "R, empty NA, commas": lambda frame: write_table(frame, ",", missing=""),
    "write.csv": lambda frame: '"",' + write_table(frame, ","),
    "R, empty heading": lambda frame: '"" ' + write_table(frame, " "),
    "to_string": lambda frame: frame.to_string(),
    "to_string, named": lambda frame: frame.rename_axis("row").to_string(),
    "to_string, by channel": lambda frame: frame.set_index("channel").to_string(),
    "to_string, no labels": lambda frame: frame.to_string(index=False),
    "to_csv": lambda frame: frame.to_csv(),
    "to_csv, spaces": lambda frame: frame.to_csv(sep=" "),
    "to_csv, spaces, named": lambda frame: frame.rename_axis("row").to_csv(sep=" "),
    "to_csv, tabs": lambda frame: frame.to_csv(sep="\t"),
}
WITH_A_COLUMN_OF_LABELS = [name for name in WRITERS if "csv" in name and name != "to_csv, spaces"]
WITH_A_COLUMN_OF_LABELS += ["R, empty heading", "to_string, named"]


def frame_of(gain, last, labels):
    columns = {"channel": INDEX, gain: GAINS[gain]} | LAST_COLUMNS[last]
    return pd.DataFrame(columns, index=LABELS[labels])


def expected(last="none"):
    limits = LAST_COLUMNS[last].get("max_power_mw", [None] * 3)
    limits = [float("inf") if limit is None else limit for limit in limits]
    return Instance(name="a", index=INDEX, gain_db=GAIN_DB, max_power_mw=limits, **LINK)


def read_text(folder, text, **keys):
    (folder / "a.txt").write_text(text)
    return load(folder / "a.txt", **LINK | keys)


@pytest.mark.parametrize("last", LAST_COLUMNS)
@pytest.mark.parametrize("writer", WRITERS)
def test_what_r_and_pandas_write_reads_as_the_clean_table(tmp_path, writer, last):
    if (writer, last) == ("to_csv, spaces", "empty limit"):
        with pytest.raises(InputError, match="or else start with a row label"):
            read_text(tmp_path, WRITERS[writer](frame_of("path_loss_db", last, "from 0")))
        return
    for gain in GAINS:
        for labels in LABELS:
            text = WRITERS[writer](frame_of(gain, last, labels))
            keys = {}
            if labels == "filtered" and writer in WITH_A_COLUMN_OF_LABELS:
                keys["ignore"] = "row" if "named" in writer else "column 1"
                with pytest.raises(InputError, match=f"'{keys['ignore']}' is not read"):
                    read_text(tmp_path, text)
            assert read_text(tmp_path, text, **keys) == expected(last), text


@pytest.mark.parametrize("separator", " \t,;")
@pytest.mark.parametrize("last", ["none", "note", "number", "limit"])
def test_unquoted_labels_are_read_if_they_are_words(tmp_path, separator, last):
    words, numbers = (frame_of("path_loss_db", last, labels) for labels in ("text", "from 1"))
    assert read_text(tmp_path, write_table(words, separator, quote=False)) == expected(last)
    with pytest.raises(InputError, match=r"row 2 has \d cells .* row labels too"):
        read_text(tmp_path, write_table(numbers, separator, quote=False))


@pytest.mark.parametrize(
    "text",
    [
        "channel path_loss_db site\n2 26 103.2 roof\n5 28 104.9 roof\n",
        "channel path_loss_db\n1 103 7\n2 105 9\n3 102 5\n",
        "channel,path_loss_db\n1,103,2\n2,104,9\n",
        "channel,path_loss_db,site\n26,103,2,roof\n28,104,9,roof\n",
        "channel path_loss_db site\n0 1 26 103.2 roof\n0 1 28 104.9 roof\n",
        "channel site path_loss_db note\n26 room 2 103.2 ok\n28 roof 104.9 ok\n",
        '"channel","path_loss_db","max_power_mw"\n"1",26,103.2,40\n"2",28,104\n',
    ],
)
def test_a_row_that_could_be_read_in_two_ways_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"row \d has \d cells .*; .*(heading|label)"):
        read_text(tmp_path, text)


@pytest.mark.parametrize("separator", " \t,;")
def test_unquoted_labels_before_an_empty_last_column_never_shift_it(tmp_path, separator):
    frame = frame_of("path_loss_db", "empty limit", "from 1")
    with pytest.raises(InputError, match="or else start with a row label"):
        read_text(tmp_path, write_table(frame, separator, quote=False, missing=""))


def test_a_header_that_starts_with_a_space_shifts_nothing(tmp_path):
    text = " channel path_loss_db max_power_mw\n26 103.2 40\n28 104.9 100\n48 102.5 40\n"
    assert read_text(tmp_path, text) == expected("limit")


def test_wider_gaps_part_cells_of_several_words(tmp_path):
    text = (
        "channel  gain_db  site\n26  -103.2  north roof\n28  -104.9  roof\n48  -102.5  2 m mast\n"
    )
    assert read_text(tmp_path, text) == expected()


def test_labels_that_shift_the_columns_of_a_sheet_are_not_taken_for_channels(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["channel", "path_loss_db"])
    for label, (index, gain) in enumerate(zip(INDEX, GAIN_DB, strict=True), 1):
        book.active.append([label, index, -gain])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="'column 3' is not read"):
        load(tmp_path / "a.xlsx", **LINK)


@given(
    index=st.lists(st.integers(1, 60), min_size=1, max_size=5, unique=True),
    loss=st.sampled_from([103, 103.25]),
    first_label=st.integers(0, 3),
    separator=st.sampled_from(" \t,;"),
    quote=st.booleans(),
    last=st.sampled_from([{}, {"site": "roof"}, {"phase": 20}, {"max_power_mw": 40}]),
)
def test_labelled_rows_are_read_rightly_or_refused(
    tmp_path, index, loss, first_label, separator, quote, last
):
    labels = range(first_label, first_label + len(index))
    frame = pd.DataFrame({"channel": index, "path_loss_db": loss} | last, index=labels)
    try:
        link = read_text(tmp_path, write_table(frame, separator, quote))
    except InputError:
        assert not quote
        return
    assert link.index.tolist() == sorted(index)
    assert set(link.gain_db) == {-loss}


SPACED = {
    "to_csv": lambda frame: frame.to_csv(sep=" "),
    "to_csv, no labels": lambda frame: frame.to_csv(sep=" ", index=False),
    "R": lambda frame: write_table(frame, " ", missing=""),
}


@pytest.mark.parametrize("writer", SPACED)
def test_an_empty_cell_between_single_spaces_keeps_its_place(tmp_path, writer):
    frame = frame_of("gain_db", "limit with a gap", "from 1").assign(phase=[-60, -61, None])
    frame.insert(0, "note", None)
    assert read_text(tmp_path, SPACED[writer](frame)) == expected("limit with a gap")
    frame = frame.drop(columns="max_power_mw").assign(gain_db=[-103.2, None, -102.5])
    with pytest.raises(InputError, match="row 3: 'gain_db' has an empty cell"):
        read_text(tmp_path, SPACED[writer](frame))


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("gain", GAINS)
def test_blanks_and_headings_of_two_words_keep_their_places_in_to_string(tmp_path, index, gain):
    frame = frame_of(gain, "limit with a gap", "from 0").assign(phase=[20, 21, None])
    frame.insert(1, "Site name", ["roof", "north roof", "a"])
    link = read_text(tmp_path, frame.to_string(na_rep="", index=index))
    assert link == expected("limit with a gap")


def test_a_blank_in_other_padded_columns_is_not_filled_from_the_next(tmp_path):
    with pytest.raises(InputError, match=r"row 3 has .* fill in each"):
        read_text(
            tmp_path, "channel  gain_db  rssi\n26       -103     -60\n28                -61\n"
        )


def test_an_unknown_heading_of_two_words_does_not_shift_the_columns(tmp_path):
    text = "channel noise floor gain_db rssi\n26 -90 -103 -60\n"
    with pytest.raises(InputError, match="row 2 has 4 cells under 5 headings"):
        read_text(tmp_path, text)


@pytest.mark.parametrize("writer", ["R", "R, commas", "to_string"])
@pytest.mark.parametrize("gain", ["gain_db", "gain_linear"])
def test_labels_are_found_before_raw_gains(tmp_path, writer, gain):
    frame = pd.DataFrame({"subcarrier": [-28, -27], gain: [45.5, 45.5], "site": "roof"})
    (tmp_path / "a.txt").write_text(WRITERS[writer](frame))
    link = load(tmp_path / "a.txt", **LINK, mean_gain_db=-100)
    assert link.index.tolist() == [-28, -27]
    assert link.gain_db == pytest.approx(-100)
