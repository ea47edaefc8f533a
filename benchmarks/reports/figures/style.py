"""How figures look: one IEEE column wide, and told apart by line and marker as well as colour."""

import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

Styles = dict[str, dict[str, Any]]
"""For each method, the arguments that give its line its look."""

COLUMN_INCHES = 252 / 72.27
"""IEEEtran's column of 252 TeX points, which is a little less than 3.5 inches."""
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777")
"""Okabe and Ito's palette for the colour-blind, with grey for its yellow."""
PLAIN_NUMBERS = "{x:,.9g}"
"""The format of ticks that have no power of ten."""

_METADATA_WITHOUT_DATE = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
_FOOTNOTE_INCHES = 0.16
_FOOTNOTE_CHARACTERS = 80
_MARKERS = "os^DvPX*<>"
_DASHES = ((4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.5, 2.5), (8, 2), (4, 1, 1, 1, 1, 1))
_SETTINGS: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],  # a Times, and both come with matplotlib
    "mathtext.fontset": "stix",
    "font.size": 8,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.9",
    "legend.frameon": False,
    "legend.handlelength": 2.4,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
    "legend.borderpad": 0,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markerfacecolor": "none",
    "hatch.linewidth": 0.5,
    "pdf.fonttype": 42,  # IEEE refuses Type 3 fonts
    "savefig.dpi": 300,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings in place of the user's, for as long as a figure is drawn or saved."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        yield


def new_figure(height_inches: float) -> Figure:
    """A figure one column wide."""
    return Figure((COLUMN_INCHES, height_inches), layout="constrained")


def add_footnote(figure: Figure, *notes: str) -> None:
    """Put any notes below a figure, so that they travel with the file."""
    wrapped = [line for note in notes for line in textwrap.wrap(note, _FOOTNOTE_CHARACTERS)]
    lines = [line.replace("$", r"\$") for line in wrapped]
    if lines:
        figure.supxlabel("\n".join(lines), size=7, x=0.01, ha="left")
        figure.set_figheight(figure.get_figheight() + _FOOTNOTE_INCHES * len(lines))


def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format of the path's suffix. The same figure gives the same bytes."""
    with house_style():
        figure.savefig(path, metadata=_METADATA_WITHOUT_DATE.get(path.suffix.lower()))


def label_text(name: str, max_length: int = 34) -> str:
    """A user's name as matplotlib will print it, shortened in the middle if it is long."""
    if len(name) > max_length:
        head_length = max_length // 3
        tail_length = 2 * max_length // 3
        name = f"{name[:head_length]}…{name[-tail_length:]}"
    return name.replace("$", r"\$")


def line_styles(methods: Iterable[str]) -> Styles:
    """A look for each method, the same in every figure. `exact` is the solid black line."""
    styles: Styles = {"exact": {"color": "black", "marker": "."}}
    others = [method for method in dict.fromkeys(methods) if method != "exact"]
    for position, method in enumerate(others):
        styles[method] = {
            "color": COLOURS[position % len(COLOURS)],
            "marker": _MARKERS[position % len(_MARKERS)],
            "dashes": _DASHES[position % len(_DASHES)],
        }
    return styles
