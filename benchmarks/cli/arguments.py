"""The arguments that several commands share, and their way into the library's terms."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from instances.fields import BURST_KEYS, FLAGS, NAMING_KEYS, RADIO_KEYS, READING_FLAGS, Flag

Source = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="An instance file, a channel table, an array file, or a name such as cambridge.",
    ),
]
Suite = Annotated[
    str, typer.Argument(metavar="SUITE", help="A TOML file, or a name such as paper.")
]
Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="The output folder of a run.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="The time limit of each solve.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The seed of your own random method.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Log = Annotated[bool, typer.Option("--log", help="Also print the solver's log, on stderr.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace existing files.")]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the spectrum: PDF, PNG or SVG.")
]
OneMethod = Annotated[
    str,
    typer.Option("--method", "-m", metavar="NAME", help="From `list`, or file.py:function."),
]
Words = list[str] | None
"""The values of a flag that may be repeated."""
Settings = dict[str, Any]

_LINK = "The link"
_FRONT_ENDS = "Its front ends"
_LIMITS = "Its limits"
_MODULATION = "Its modulation"
_READING = "Reading a file"
_GROUPS = (_LINK, _FRONT_ENDS, _LIMITS, _MODULATION, _READING)


def method_flag(metavar: str, text: str) -> Any:
    """`--method`, as one command explains it."""
    return typer.Option("--method", "-m", metavar=metavar, help=text)


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for all that `load` takes, in place of its `settings` parameter."""
    return _with_flags(command, FLAGS | READING_FLAGS)


def with_link_settings(command: Callable[..., None]) -> Callable[..., None]:
    """As `with_settings`, for a command that reads no file of channels."""
    return _with_flags(command, FLAGS | {key: READING_FLAGS[key] for key in NAMING_KEYS})


def _with_flags(command: Callable[..., None], by_key: dict[str, Flag]) -> Callable[..., None]:
    @wraps(command)
    def gathering(**given: Any) -> None:
        settings = {}
        for key in by_key:
            value = given.pop(key)
            if value not in (None, []):
                settings[key] = _pairs(value, "--column") if key == "columns" else value
        command(settings=settings, **given)

    flags = [
        inspect.Parameter(
            key,
            inspect.Parameter.KEYWORD_ONLY,
            default=typer.Option(
                None,
                flag.name,
                metavar=flag.metavar,
                help=flag.help,
                rich_help_panel=_group_of(key),
            ),
            annotation=flag.kind,
        )
        for key, flag in sorted(by_key.items(), key=lambda item: _GROUPS.index(_group_of(item[0])))
    ]
    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "settings"
    ]
    vars(gathering)["__signature__"] = inspect.Signature([*own, *flags])
    return gathering


def _group_of(key: str) -> str:
    """The heading in the help for a setting's flag."""
    if key in READING_FLAGS:
        return _READING
    if key in (*RADIO_KEYS, *BURST_KEYS, "front_ends", "radios"):
        return _FRONT_ENDS
    if key in ("snr_gap_db", "max_bits_per_hz", "mcs", "mcs_per"):
        return _MODULATION
    return _LIMITS if key.startswith("max_") else _LINK


def check_plot(plot: Path | None, overwrite: bool) -> None:
    """Refuse the file of `--plot` before any work is done."""
    if plot:
        from benchmarks.reports.figures.spectrum import check_plot_path

        check_plot_path(plot, overwrite)


def assignments(words: Words, flag: str) -> dict[str, Any]:
    """`KEY=VALUE` words as a dict. A value is a number or a truth value if it reads as one."""
    return {key: _typed(text) for key, text in _pairs(words or [], flag).items()}


def _pairs(words: list[str], flag: str) -> dict[str, str]:
    pairs = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not key or not equals:
            raise typer.BadParameter(f"expected KEY=VALUE, not {word!r}", param_hint=flag)
        pairs[key] = text
    return pairs


def options_by_label(words: Words, methods: dict[str, str]) -> dict[str, dict[str, Any]]:
    """`[LABEL:]KEY=VALUE` words by label. One without a label is a default for all methods."""
    from benchmarks.methods import takes_options

    takers = [label for label, method in methods.items() if takes_options(method)]
    if not takers:
        takers = list(methods)  # so that the option is refused, not silently dropped
    if words and not takers:
        raise typer.BadParameter("it is for a method that --method adds", param_hint="--option")
    options: dict[str, dict[str, Any]] = {}
    given = assignments(words, "--option").items()
    for scoped_key, value in sorted(given, key=lambda pair: ":" in pair[0]):  # a label's come last
        label, _, key = scoped_key.rpartition(":")
        for taker in [label] if label else takers:
            options.setdefault(taker, {})[key] = value
    return options


def _typed(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)


def split_commas(words: Words) -> list[str]:
    """The items of a flag that may be repeated, or hold a list with commas."""
    items = [item.strip() for item in ",".join(words or []).split(",")]
    return [item for item in items if item]
