import io
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from instances import InputError, Instance, from_table, load
from tests.support import examples, slow

LINK = {"demand_mbps": 75, "front_ends": 2, "channel_width_mhz": 6}
BODY = "26,545,-103.25,40\n28,557,-104.9,\n33,1587.5,-110,1000\n"
CLEAN = "index,center_mhz,gain_db,max_power_mw\n" + BODY
EXPECTED = Instance(
    name="a",
    index=[26, 28, 33],
    center_mhz=[545, 557, 1587.5],
    gain_db=[-103.25, -104.9, -110],
    max_power_mw=[40, math.inf, 1000],
    **LINK,
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
PRETTY = "Channel,Center Freq. (MHz),Gain (dB),Max. Power [mW]\n" + BODY


def loaded(folder, content, name="a.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load(folder / name, **LINK)


AS_SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page and en dash": ("Kanäle in Zürich\n" + CLEAN.replace("-", "–")).encode("cp1252"),
    "Cyrillic title": ("Измерения каналов\n" + GERMAN).encode("cp1251"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "semicolons": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "quoted decimal commas": CLEAN.replace("-103.25", '"-103,25"'),
    "title": "Channel gains, measured on the roof\n\n,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "extra columns": "".join(f'roof,{line},"a, b"\n' for line in CLEAN.splitlines()),
    "comments": CLEAN.replace("\n28", "\n#27,551,-99,\n# checked, twice\n28"),
    "labels like comments": "".join(f"#a,{line}\n" for line in CLEAN.splitlines()),
    "row numbers": "".join(f"{n or 'No.'},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    "dates": "Day," + CLEAN.replace("\n", "\n2026-03-01,", 3),
    "a title in brackets": "[Sweep]\n" + CLEAN,
    "a title with a number": "Analyser\nPoints,201\n" + CLEAN,
    "a remark after a row": CLEAN.replace(",40", ",40,# the best"),
    "capitals and spaces": CLEAN.upper().replace(",", " , "),
    "pretty headings": PRETTY,
    "plurals": CLEAN.replace("index,center", "channels,freqs"),
    "units row": "Channel,Center,Gain,Max power\n,MHz,dB,mW\n" + BODY,
    "units, others too": "Channel,Center,Gain (dB),Max power,Time\n-,MHz,[dB],mW,s\n" + BODY,
    "units over spaces": "Channel Center Gain Pmax\n- MHz dB mW\n" + BODY.replace(",", " "),
    "watts": "Channel,Center,Gain,Max power\n,MHz,dB,W\n"
    + BODY.replace(",40", ",.04").replace(",1000", ",1"),
    "units in cells": CLEAN.replace("-104.9", "-104.9 dB"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "spaces": CLEAN.replace(",", "   "),
    "single spaces in headings too": PRETTY.replace(",", " "),
    "NumPy's savetxt": "# " + CLEAN.replace(",", " ").replace("\n26", "\n2.600000e+01"),
    "Markdown": "".join(
        f"|{line}|\n"
        for line in CLEAN.replace("mw\n", "mw\n--,--\n").replace(",", "|").splitlines()
    ),
    "path loss": CLEAN.replace("gain_db", "Path Loss (dB)").replace("-", ""),
    "GHz": CLEAN.replace("mhz", "ghz")
    .replace("545", ".545")
    .replace("557", ".557")
    .replace("1587.5", "1.5875"),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_as_people_save_it_reads_as_the_clean_one(tmp_path, form):
    assert loaded(tmp_path, AS_SAVED[form]) == EXPECTED


def test_linear_gains_and_limits_in_dbm_are_converted(tmp_path):
    link = loaded(tmp_path, "index gain_linear max_power_dbm\n1 1e-11 20\n")
    assert (link.gain_db[0], link.max_power_mw[0]) == pytest.approx((-110, 100))


REFUSED = {
    "the unit of 'gain': give gain_unit": CLEAN.replace("gain_db", "gain"),
    "row 3: 'gain_db' has a gain of 104.9 dB.*path_loss_db=gain_db": CLEAN.replace("-104", "104"),
    "row 3: 'gain_db' has an empty cell": CLEAN.replace("-104.9", ""),
    "row 2: 'center_mhz' lies beyond 400 GHz": CLEAN.replace("545", "545000000"),
    "row 2: 'gain_linear' has -103.25, but no power": CLEAN.replace("gain_db", "gain_linear"),
    "row 2: 'loss_db' has a loss of -103.2 dB": CLEAN.replace("gain_db", "loss_db"),
    "the unit of 'max_power'.*max_power_dbm": CLEAN.replace("_mw", ""),
    r"row 5: channel 26 appears twice \(see row 2\)": CLEAN + "26,545,-100,\n",
    "row 3: channels 26 and 28 overlap": CLEAN.replace("557", "547"),
    "row 2 has 3 cells under 2 headings; with decimal commas": "index,gain_db\n1,-103,2\n",
    "row 2 has 2 cells under 3": "index center_mhz gain_db\n1 -103\n",
    "row 2, .* '1,000' could be 1.000 or 1000": "index;gain_db;max_power_mw\n1;-99;1,000\n",
    "row 4, .* '1.000' could be 1.000 or 1000": GERMAN.replace("1000", "1.000"),
    "row 4, .* '1,000' could be": CLEAN.replace("1000", '"1,000"'),
    "row 2, .* '-1,000' could be": 'center_khz,gain_db\n"-1,000",-99.5\n',
    "row 4, .* '1.587,5' has a thousands separator": GERMAN.replace("1587", "1.587"),
    "row 4, .* '1 000' has a thousands separator": CLEAN.replace("1000", "1 000"),
    "row 3: 'gain_db' has an empty cell or NaN": CLEAN.replace("-104.9", "NaN"),
    "row 3, 'index': '#N/A' is not a number": CLEAN.replace("28,", "#N/A,"),
    "row 3, 'index': '#NV' is not a number": GERMAN.replace("28;", "#NV;"),
    "row 3, 'index': '#¡VALOR!' is not a number": GERMAN.replace("28;", "#¡VALOR!;"),
    "'center_mhz' has the unit 'Hz' under it": CLEAN.replace("mw\n", "mw\n,Hz,dB,mW\n"),
    "row 2 .* never closed": 'index,gain_db,note\n1,-99,"oh\n2,-98,\n3,-97,\n',
    "both .*--ignore index.*--ignore channel": "index,channel,gain_db\n0,26,-99\n",
    "which of .*'snr'.* holds the gains": "index,snr\n1,3\n",
    "'column 3 gain_db' is not read": "index,gain_db,gain_db\n1,-99,-98\n",
    "row 2 has numbers .* above the header": "index,gain_db\n1,-99\n\n" + CLEAN,
    "row 1 has numbers .* above the header": "20,500,-99,\n" + CLEAN,
    "row 4, 'Mean', sums up": "site,index,gain_db\na,1,-99\nb,5,-97\nMean,3,-98\n",
    "no header": BODY,
    "no channels": "index,gain_db\n",
    "empty": "",
    "not a text file.*xlsx without a password": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16),
    "not a readable xlsx": b"PK\x03\x04rest",
    "Touchstone.*S21": "! a sweep\n# GHz S MA R 50\n2.4 0.1 0 0.01 10 0.01 10 0.1 0\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_unclear_is_refused_with_the_row_and_the_way_out(tmp_path, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, REFUSED[message])


def workbook(*sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the channel survey"])
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


SHEET = [
    ["Roof"],
    [],
    [None, *PRETTY.splitlines()[0].split(",")],
    [None, 26, 545, -103.25, 40],
    [None, "28", 557, "−104,9"],
    [],
    [None, 33, 1587.5, -110, 1000],
]


def test_a_workbook_is_read_from_the_one_sheet_that_has_the_table(tmp_path):
    assert loaded(tmp_path, workbook(SHEET), "a.xlsx") == EXPECTED
    with pytest.raises(InputError, match=r"the sheet 'Sheet1' is read, but not .*--ignore Sheet2"):
        loaded(tmp_path, workbook(SHEET, SHEET), "a.xlsx")
    with pytest.raises(InputError, match="above the header"):
        loaded(tmp_path, workbook([["index", "gain_db"], [1, -99], *SHEET]), "a.xlsx")


def test_a_formula_that_was_never_calculated_is_not_taken_for_no_limit(tmp_path):
    with pytest.raises(InputError, match=r"row 8, .*no saved value"):
        loaded(tmp_path, workbook([*SHEET, [None, 48, 677, -99, "=20*2"]]), "a.xlsx")
    (tmp_path / "a.xlsx").write_bytes(workbook([*SHEET, ["=1+1", 48, 677, -99]]))
    assert load(tmp_path / "a.xlsx", **LINK, ignore="column 1").index.size == 4


def test_a_dataframe_or_arrays_make_an_instance_in_one_call():
    frame = pd.read_csv(io.StringIO(PRETTY))
    indexed = [frame.set_index(list(frame.columns[:levels])) for levels in (1, 2)]
    for table in (frame, frame.convert_dtypes(), *indexed, frame.to_dict("list"), frame.to_dict()):
        assert from_table(table, name="a", **LINK) == EXPECTED
    with pytest.raises(InputError, match="max_power_mw must be"):
        from_table(frame, max_power_mw=np.ones(3), **LINK)
    assert Instance(gain_db=np.array([-100, -101]), **LINK).index.tolist() == [1, 2]


@slow
def test_a_million_channels_load(tmp_path):
    rows = "".join(f"{index},-109.5\n" for index in range(1_000_000))
    assert loaded(tmp_path, "index,gain_db\n" + rows).index.size == 1_000_000


@st.composite
def damaged_files(draw):
    seeds = [form if isinstance(form, bytes) else form.encode() for form in AS_SAVED.values()]
    content = draw(st.sampled_from([*seeds, WORKBOOK, b"", b'{"format_version": 1}']))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        patch = draw(
            st.binary(max_size=40) | st.text(',;\t "\n-.e019#|(', max_size=6).map(str.encode)
        )
        content = content[:at] + patch + content[at + draw(st.integers(0, 4)) :]
    return content


WORKBOOK = workbook(SHEET)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=examples(600))
@given(damaged_files())
def test_any_bytes_give_an_instance_or_our_error(tmp_path, content):
    try:
        assert isinstance(loaded(tmp_path, content), Instance)
    except InputError as error:
        assert "\n" not in str(error).replace("\n  - ", "")
