"""Tables as instruments, NumPy and workbook libraries write them."""

import re
import zipfile
from pathlib import Path

import pytest

from instances import InputError, Instance, load
from tests.support import no_other_warning

pytestmark = no_other_warning

LINK = {"demand_mbps": 75, "front_ends": 2, "channel_width_mhz": 6}
EXPECTED = Instance(name="a", center_mhz=[545, 557], gain_db=[-103.2, -104.9], **LINK)
ROWS = "545000000,-103.2,-10\n557000000,-104.9,20\n"
HEADER = "Freq(Hz),S21(DB),S21(DEG)\n"
BLOCK = f"BEGIN CH1_DATA\n{HEADER}{ROWS}END\n\n"

EXPORTS = {
    "analyser": "!Example Instruments\n\n" + BLOCK,
    "BEGIN under the header": f"{HEADER}BEGIN\n{ROWS}END\n",
    "comments": f"! Channel 1 frequency sweep S21 dB\n{HEADER}! after 2 sweeps, 3 s\n{ROWS}!done",
    "S12": HEADER.replace("21", "12") + ROWS,
    "log mag": "Frequency (Hz),S21 Log Mag (dB),S11 Log Mag (dB)\n" + ROWS,
    "spaces": "Freq (Hz) S21 Log Mag (dB) S11 Log Mag (dB)\n" + ROWS.replace(",", " "),
    "reflection first": "Freq(Hz) S11 Log Mag S21 Log Mag\n545e6 -9 -103.2\n557e6 -8 -104.9\n",
    "trace names": "freq[Hz];db:Trc1_S21;ang:Trc1_S21;\n" + ROWS.replace(",", ";"),
    "simulator": '"Freq [Hz]","dB(S(2,1)) []","ang_deg(S(2,1)) [deg]"\n' + ROWS,
    "units row": "Stimulus,S21,S21\nHz,dB,deg\n" + ROWS,
    "commas over spaces": "# freq_hz, gain_db, phase\n" + ROWS.replace(",", " "),
    "commas over tabs": "# freq_hz,gain_db,phase\n" + ROWS.replace(",", "\t"),
    "spaces over commas": "# freq_hz gain_db phase\n" + ROWS,
    "spaces over spaced commas": "# freq_hz gain_db phase\n" + ROWS.replace(",", ", "),
    "tabs over semicolons": "freq_hz\tgain_db\tphase\n" + ROWS.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_an_export_reads_as_the_clean_table(here, form):
    (here / "a.csv").write_text(EXPORTS[form])
    assert load("a.csv", **LINK) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BLOCK + BLOCK.replace("000000,", "500000,"), "row 8 follows the END"),
        (f"{HEADER}{ROWS}BEGIN\n677000000,-99,0\n", "row 5 follows the END"),
        ("Freq(Hz),S11(DB),S21(DEG)\n" + ROWS, "holds the gains"),
        ("Freq(Hz),S21(REAL),S21(IMAG)\n" + ROWS, "holds the gains"),
        ("Freq(Hz),S21(DB),S12(DB)\n" + ROWS, "both .* could give the gain"),
        ("Freq(Hz),S21(MAG),S21(DEG)\n" + ROWS, "unit of 'S21.MAG.'.*amplitude"),
    ],
)
def test_an_unclear_export_is_refused(here, text, message):
    (here / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load("a.csv", **LINK)


FROM_XLSXWRITER = Path(__file__).parent / "samples/unsaved-formula.xlsx"


def with_cells(replacements, is_calculated):
    """Load XlsxWriter's sample with other cells, as it is or as a spreadsheet would save it."""
    with zipfile.ZipFile(FROM_XLSXWRITER) as old, zipfile.ZipFile("a.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if is_calculated:
                text = text.replace(' fullCalcOnLoad="1"', "")
            for address, content in replacements.items():
                text = re.sub(f'(<c r="{address}">).*?</c>', rf"\1{content}</c>", text)
            new.writestr(name, text)
    return load("a.xlsx", **LINK, raster_mhz=6)


def test_xlsxwriters_zero_is_not_a_gain():
    with pytest.raises(InputError, match=r"row 3, .*'=-101.9-3' was never calculated"):
        load(FROM_XLSXWRITER, **LINK)


NUMBER = {"B3": "<v>-104.9</v>"}
UNCALCULATED = {
    r"row 3, .*'=A2\+2'": NUMBER | {"A3": "<f>A2+2</f><v>0</v>"},
    "row 3, .*'=B2-1'": {"B3": "<f>B2-1</f><v></v>"},
    "row 3, .*'=-A3-77'": {
        "B2": '<f t="shared" ref="B2:B3" si="0">-A2-77</f><v>-103</v>',
        "B3": '<f t="shared" si="0"/><v>0</v>',
    },
    "array formula in cell A3": {
        "A3": '<f t="array" ref="A3:B3">D3:E3</f><v>0</v>',
        "B3": "<v>0</v>",
    },
}


@pytest.mark.parametrize("message", UNCALCULATED)
def test_any_uncalculated_formula_is_refused_with_its_cell(here, message):
    with pytest.raises(InputError, match=message):
        with_cells(UNCALCULATED[message], is_calculated=False)


def test_a_formula_without_a_value_is_refused_whatever_the_workbook_says(here):
    with pytest.raises(InputError, match=r"row 3, .*never calculated"):
        with_cells({"B3": "<f>B2-1</f>"}, is_calculated=True)


def test_calculated_formulas_are_read_even_if_they_give_zero(here):
    cells = {"A2": "<f>1-1</f><v>0</v>", "B3": "<f>-101.9-3</f><v>-104.9</v>"}
    link = with_cells(cells, is_calculated=True)
    assert link.index.tolist() == [0, 28, 48]
    assert link.gain_db.tolist() == [-103.2, -104.9, -102.5]
