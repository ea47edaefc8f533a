"""`generate`, `convert`, `export` and `arrays`: commands that write instances."""

from pathlib import Path
from typing import Annotated

import typer

import benchmarks
import instances
from benchmarks.cli.arguments import (
    Folder,
    Overwrite,
    Settings,
    Source,
    assignments,
    split_commas,
    with_link_settings,
    with_settings,
)
from benchmarks.wording import counted
from instances.diagnostics import unknown
from instances.fields import EQUIPMENT_KEYS, NAMING_KEYS

_MOST_FILES = 100_000


@with_link_settings
def generate(
    family: Annotated[
        str, typer.Argument(metavar="FAMILY", help="Such as tv-band or ofdm; see `list`.")
    ],
    settings: Settings,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="The output folder.")] = Path(),
    seeds: Annotated[
        int, typer.Option(metavar="N", min=1, max=_MOST_FILES, help="The number of seeds.")
    ] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="The first seed.")] = 0,
    channels: Annotated[int | None, typer.Option(metavar="N", help="How many channels.")] = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Any other parameter, as plan=europe."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a family's random links as instance files (.json).

    They are named FAMILY-SEED.json.
    """
    from instances.families import parameters_of
    from instances.files import Reading, read_equipment, refuse_to_replace

    naming = {key: settings.pop(key) for key in NAMING_KEYS if key in settings}
    given = assignments(parameter, "--set") | settings
    if channels is not None:
        given["channels"] = channels
    valid = parameters_of(family)
    for key in given:
        if key not in valid:
            raise instances.InputError(unknown(f"{family} parameter", key, valid))
    reading = Reading({key: given[key] for key in EQUIPMENT_KEYS if key in given} | naming)
    read_equipment(reading)
    reading.check_used()
    given |= reading.settings
    first = instances.generate(family, seed, **given)
    stem, _, _ = first.name.rpartition("-")  # the name without its seed
    paths = {each: out / f"{stem}-{each}.json" for each in range(seed, seed + seeds)}
    for path in paths.values():
        refuse_to_replace(path, overwrite)
    for each, path in paths.items():
        instances.save(instances.generate(family, each, **given), path, overwrite=overwrite)
    if seeds == 1:
        print(f"Wrote {paths[seed]}")
    else:
        print(f"Wrote {paths[seed]} to {paths[seed + seeds - 1].name}")


@with_settings
def convert(
    source: Source,
    target: Annotated[Path, typer.Argument(metavar="FILE", help="The instance file to write.")],
    settings: Settings,
    overwrite: Overwrite = False,
) -> None:
    """Write one link as an instance file (.json).

    The link may be a channel table, a draw of an array file or a built-in one. For solvers' models
    see `export`, and for a run's gains and optima see `arrays`.
    """
    instance = instances.load(source, **settings)
    instances.save(instance, target, overwrite=overwrite)
    print(f"Wrote {target}, with {counted(instance.index.size, 'channel')}")


@with_settings
def export(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="INSTANCE...", help="Instance files, tables, names or `library`."),
    ],
    settings: Settings,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="The output folder.")] = Path(
        "export"
    ),
    formulation: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="paper or tight.  [default: both]")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write links as models for other solvers (.nl, .gms and .mps).

    The variables' names and a .solu file of the optima go with them. For an instance file see
    `convert`, and for a run's gains and optima see `arrays`.
    """
    import minlp
    from instances.files import load_each
    from instances.library import expanded

    links = load_each(expanded(sources), settings)
    paths = minlp.export(links, out, split_commas(formulation) or None, overwrite=overwrite)
    models = [path for path in paths if path.suffix == ".nl"]
    kinds = ".nl, .gms and .mps" if any(path.suffix == ".mps" for path in paths) else ".nl and .gms"
    print(f"Wrote {counted(len(models), 'model')} as {kinds}, and {paths[-1]}")


def arrays(
    folder: Folder,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="[default: FOLDER/arrays.npz]")
    ] = None,
    group: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write only this group.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a run's gains and optima as arrays (.npz or .mat).

    For one link as an instance file see `convert`, and for solvers' models see `export`.
    """
    from instances.files import refuse_to_replace

    if out is None:
        out = folder / "arrays.npz"
    refuse_to_replace(out, overwrite)
    labelled = benchmarks.arrays(folder, group=group)
    labelled.save(out, overwrite=overwrite)
    rows, columns = labelled.gain_db.shape
    proved = labelled.status.tolist().count("optimal")
    shape = f"{counted(rows, 'instance')} × {counted(columns, 'channel')}"
    print(f"Wrote {out}: {shape}, {proved:,} with a proved optimum")
