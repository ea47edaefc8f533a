"""Tables of levels, as people publish them."""

import io
from collections import namedtuple
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchmarks
import instances
from instances import InputError
from tests.support import no_other_warning, spanbench

pytestmark = [pytest.mark.usefixtures("here"), no_other_warning]

LEVELS = ((2, 0.5), (5, 1), (11, 2), (18, 4.5))
ROWS = "".join(f"{snr},{bits}\n" for snr, bits in LEVELS)
CLEAN = "snr_db,bits_per_hz\n" + ROWS
CODED = "MCS,Modulation,Coding rate,Min. SNR (dB)\n"
CODED += "0,BPSK,1/2,2\n1,QPSK,1/2,5\n2,16-QAM,1/2,11\n3,64QAM,3/4,18\n"


def levels(content, name="levels.csv", **keys):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return instances.load("cambridge", mcs=name, **keys).mcs


def as_workbook(text):
    content = io.BytesIO()
    pd.read_csv(io.StringIO(text)).to_excel(content, index=False, startrow=2, startcol=1)
    return content.getvalue()


PUBLISHED = {
    "clean": CLEAN,
    "a beaten level": CLEAN + "19,3.9\n5,0.9\n5,1\n",
    "levels without a rate": CLEAN + "-10,0\n-inf,0\n30,\n,reserved\n",
    "a title": "Our modem\n\n" + CLEAN,
    "usual headings": "SNR (dB),bit/s/Hz\n" + ROWS,
    "others": "SINR (dB),Spectral efficiency\n" + ROWS,
    "a row of units": "Required SNR,Efficiency\ndB,bps/Hz\n" + ROWS,
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", "  "),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "a workbook": as_workbook(CLEAN),
    "a modulation and a code rate": CODED,
    "decimal code rates": CODED.replace("1/2", "0.5").replace("3/4", ".75"),
    "both in one cell": "MODCOD,Es/N0 (dB)\nBPSK 1/2,2\nQPSK 1/2,5\n16APSK 1/2,11\nQAM64 3/4,18\n",
    "3GPP's CQI": "CQI index,modulation,code rate x 1024,efficiency,SINR threshold (dB)\n"
    "0,out of range,,,\n1,QPSK,256,0.5,2\n2,QPSK,512,1,5\n3,16QAM,512,2,11\n4,64QAM,768,4.5,18\n",
    "3GPP's MCS": "MCS Index,Modulation Order Qm,Target code Rate R x [1024],SNR (dB)\n"
    "0,2,256,2\n1,2,512,5\n2,4,512,11\n3,6,768,18\n29,2,reserved,\n",
    "fractions as one character": CODED.replace("1/2", "½").replace("3/4", "¾"),
    "decimal numerators": CODED.replace("3/4", "1.5/2"),
    "JSON": str([list(level) for level in LEVELS]),
}


@pytest.mark.parametrize("form", PUBLISHED)
def test_a_published_table_gives_the_clean_levels(form):
    assert levels(PUBLISHED[form]) == LEVELS


REFUSED = {
    "in levels.csv, the SNR that each level needs.*snr_db=SNR": "SNR,bit/s/Hz\n" + ROWS,
    "(?s)the rate of each level.*'Mbps' is not read": "snr_db,Mbps\n" + ROWS,
    "not even 8 streams carry 8.6": "snr_db,bits_per_hz\n2,8.6\n5,17.2\n",
    "row 3: a level with a rate has an empty cell": CLEAN.replace("5,1", ",1"),
    "row 3: '#REF!' is not a number": CLEAN.replace("5,1", "5,#REF!"),
    "row 3: '' is no modulation": CODED.replace("QPSK", ""),
    "row 3: '4' is no modulation": CODED.replace("QPSK", "4"),
    "row 2: '512' is no code rate.*code_rate_x1024": CODED.replace("1/2", "512"),
    "the rate of each level, in bit/s/Hz": "Modulation,SNR (dB)\nQPSK,5\n",
    "row 3: 'uncoded' is not a number": CODED.replace("QPSK,1/2", "QPSK,uncoded"),
    "row 3: a level with a rate has an empty": CODED.replace("QPSK,1/2", "QPSK,"),
    "row 3: 'qpsk' is not a number": "Modulation,SNR (dB)\nBPSK 1/2,3\nQPSK,10\n",
    "row 2: 'bpsk-dcm' is no modulation": CODED.replace("BPSK", "BPSK-DCM"),
    "row 2: 'repetition.' is not": "Modulation,SNR (dB)\nQPSK 1/2 (2x repetition),2\n",
    "row 2: '≥ 3' is not a number": "Modulation,Code rate,SNR (dB)\nQPSK,1/2,≥ 3\n",
    "no level has a rate": "snr_db,bits_per_hz\n2,0\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_an_unclear_table_is_refused_with_the_cause(message):
    with pytest.raises(InputError, match=message):
        levels(REFUSED[message])


def test_levels_for_two_streams_load():
    assert levels("snr_db,bits_per_hz\n5,2.6\n30,16.7\n") == ((5, 2.6), (30, 16.7))


def test_columns_and_ignore_serve_levels_by_every_route():
    text = "thr,eta,Mbps\n" + ROWS.replace("\n", ",8.6\n")
    keys = {"columns": {"snr_db": "thr", "bits_per_hz": "eta"}, "ignore": "Mbps"}
    assert levels(text, **keys) == LEVELS
    words = "--mcs levels.csv --column snr_db=thr --column bits_per_hz=eta --ignore Mbps"
    spanbench("generate", "tv-band", *words.split())
    assert instances.load("tv-band-0.json").mcs == LEVELS
    entry = {"family": "tv-band", "mcs": "levels.csv"} | keys
    benchmarks.run({"methods": "greedy", "instances": entry}, "out", jobs=1)
    assert benchmarks.stored("out", "tv-band-s0")[0].mcs == LEVELS


def test_one_workbook_can_hold_the_channels_and_the_levels():
    with pd.ExcelWriter("a.xlsx") as book:
        channels = pd.DataFrame({"index": [1], "gain_db": [-100], "SNR (dB)": [12]})
        channels.to_excel(book, sheet_name="Gains", index=False)
        table = pd.DataFrame(LEVELS, columns=["SNR (dB)", "bit/s/Hz"])
        table.to_excel(book, sheet_name="Modem", index=False)
    keys = {"demand_mbps": 5, "front_ends": 1, "channel_width_mhz": 6, "mcs": "a.xlsx"}
    assert instances.load("a.xlsx", **keys, ignore=["Gains", "Modem", "SNR (dB)"]).mcs == LEVELS


def test_named_fields_are_read_by_their_names(cambridge):
    swapped = [(bits, snr) for snr, bits in LEVELS]
    fields = ["bits_per_hz", "snr_db"]
    array = np.array(swapped, [(name, float) for name in fields])
    frame = pd.DataFrame(swapped, columns=fields)
    tuples = [namedtuple("Level", fields)(*level) for level in swapped]
    for mcs in (array, list(array), tuples, [row for _, row in frame.iterrows()]):
        assert cambridge.replace(mcs=mcs).mcs == LEVELS
    assert instances.load("cambridge", mcs=frame).mcs == LEVELS
