"""The `spanbench` command. A command parses its arguments, calls the library and prints.

Each imports the library only when it runs, so that `--help` is instant.
"""

import gc
import io
import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from benchmarks.cli import campaigns, certificates, curve, files, listing, scoring, showing, solving
from benchmarks.cli.help_pages import GroupedCommands, GroupedFlags
from instances.diagnostics import LIST_MARK, InputError, Note, one_line

_BAD_INPUT = 2  # the exit code

app = typer.Typer(
    cls=GroupedCommands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS: dict[str, dict[str, Callable[..., None]]] = {
    "One link": {"solve": solving.solve, "compare": solving.compare, "curve": curve.curve},
    "Studies": {
        "run": campaigns.run,
        "report": campaigns.report,
        "show": showing.show,
        "merge": campaigns.merge,
        "score": scoring.score,
        "worst-case": campaigns.worst_case,
    },
    "Proofs": {"certify": certificates.certify, "verify": certificates.verify},
    "Files": {
        "generate": files.generate,
        "convert": files.convert,
        "export": files.export,
        "arrays": files.arrays,
    },
    "What there is": {"list": listing.list_all},
}
for _group, _by_name in _COMMANDS.items():
    for _name, _command in _by_name.items():
        app.command(_name, cls=GroupedFlags, rich_help_panel=_group)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"spanbench {metadata.version('spanbench')}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", help="Print the version.", callback=_print_version, is_eager=True
)


@app.callback()
def _spanbench(_: Annotated[bool, _VERSION] = False) -> None:
    """Proved optima and honest benchmarks for spectrum access with several radio front ends."""


def _show_notes_plainly() -> None:
    """Print each of our notes once, as one line, without a place in our source."""
    show_other = warnings.showwarning
    printed: set[str] = set()

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if not isinstance(message, Note):
            show_other(message, *details, **more)
        elif str(message) not in printed:
            printed.add(str(message))
            print(f"note: {one_line(str(message))}", file=sys.stderr)

    warnings.showwarning = show


def main() -> None:
    """Run the command. Bad input ends it with a message and exit code 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that lacks µ or a user's accents
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["MPLBACKEND"] = "agg"  # a notebook passes on its own, which may not be here
    gc.set_threshold(50_000)  # importing and compiling make many objects, and little garbage
    _show_notes_plainly()
    try:
        app(prog_name="spanbench")
    except (InputError, OSError, MemoryError) as error:
        reason = LIST_MARK.join(map(one_line, str(error).split(LIST_MARK))) or "out of memory"
        print(f"error: {reason}", file=sys.stderr)
        sys.exit(_BAD_INPUT)
    finally:
        gc.freeze()  # spares the exit a last collection of numba's objects
