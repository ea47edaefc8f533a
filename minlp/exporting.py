"""Instances as `.nl`, `.gms` and `.mps` models with a `.solu` file, for use without spanbench."""

import os
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from instances import InputError, Instance, Status, library
from instances.files import refuse_to_replace, writing
from minlp.formulations import (
    FORMULATIONS,
    LINEAR,
    build_model,
    check_buildable,
    formulation_refusal,
    write_mps,
    write_nl,
)
from minlp.methods import solve

SOLUTIONS = "spanbench.solu"
_PROOF_SECONDS = 60


def export(
    links: Iterable[Instance],
    folder: str | os.PathLike[str],
    formulations: Iterable[str] | None = None,
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Write links as `.nl` and `.gms` models, with their optima in one `.solu` file.

    Args:
        links: The instances.
        folder: Where to write `NAME_FORMULATION.nl`, `.gms`, `.row` and `.col`. With levels
            the model is linear, and there is an `.mps` too.
        formulations: `paper`, `tight` or both; by default, those that each link has.
        overwrite: Whether to replace a file that exists.

    Returns:
        The paths: each model's `.nl`, `.gms` and `.mps`, then the files of names, then the `.solu`.
    """
    folder = Path(folder)
    models = _by_stem(links, formulations)
    paths = []
    for stem, (instance, _) in models.items():
        suffixes = ["nl", "gms", "mps"] if instance.structure in LINEAR else ["nl", "gms"]
        paths += [folder / f"{stem}.{suffix}" for suffix in suffixes]
    paths += [folder / f"{stem}.{suffix}" for stem in models for suffix in ("row", "col")]
    paths.append(folder / SOLUTIONS)
    for path in paths:
        refuse_to_replace(path, overwrite)
    lines = []
    known = cache(_known_values)  # an instance is solved once for all its formulations
    for stem, (instance, formulation) in models.items():
        model = build_model(instance, formulation, big_a_mw="least")
        _write_model(model, folder, stem, overwrite, is_linear=instance.structure in LINEAR)
        lines += [f"={tag}=  {stem}  {value}".rstrip() + "\n" for tag, value in known(instance)]
    _write_text(folder / SOLUTIONS, "".join(lines), overwrite)
    return paths


def _by_stem(
    links: Iterable[Instance], formulations: Iterable[str] | None
) -> dict[str, tuple[Instance, str]]:
    if isinstance(formulations, str):
        formulations = [formulations]
    models: dict[str, tuple[Instance, str]] = {}
    for instance, formulation in product(links, dict.fromkeys(formulations or FORMULATIONS)):
        if formulations is None and formulation_refusal(formulation, [instance.structure]):
            continue
        check_buildable(instance, formulation)
        stem = f"{_file_name(instance.name)}_{formulation}"
        first, _ = models.setdefault(stem, (instance, formulation))
        if first != instance:
            raise InputError(f"two instances would both be written as {stem}; rename one")
    return models


def _file_name(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"[^a-z0-9.-]+", "-", letters.lower()).strip(".-")
    if not plain:
        return "link"
    return plain


def _write_model(model: Any, folder: Path, stem: str, overwrite: bool, *, is_linear: bool) -> None:
    with writing(folder / f"{stem}.nl", overwrite=overwrite) as draft:
        order = write_nl(model, draft)
    _write_text(folder / f"{stem}.row", _names(order.constraints + order.objectives), overwrite)
    _write_text(folder / f"{stem}.col", _names(order.variables), overwrite)
    with writing(folder / f"{stem}.gms", overwrite=overwrite) as draft:
        kind = "mip" if is_linear else "minlp"
        model.write(str(draft), "gams", io_options={"mtype": kind, "labeler": _plain_name})
    if is_linear:
        with writing(folder / f"{stem}.mps", overwrite=overwrite) as draft:
            write_mps(model, draft, _plain_name)


def _write_text(path: Path, text: str, overwrite: bool) -> None:
    with writing(path, overwrite=overwrite) as draft:
        draft.write_text(text, encoding="ascii", newline="\n")


def _names(components: list[Any]) -> str:
    return "".join(f"{component.name}\n" for component in components)


def _plain_name(component: Any) -> str:
    """`x[1,-28]` as `x_1_m28`. Pyomo's own labels would not tell a minus sign from a comma."""
    return re.sub(r"[\[,]", "_", component.name).replace("-", "m").removesuffix("]")


def _known_values(instance: Instance) -> list[tuple[str, str]]:
    """MINLPLib's convention: a proved optimum, else the best value and the best bound."""
    shipped_mw = library.optimum_mw(instance)
    if shipped_mw is not None:
        return [("opt", repr(shipped_mw))]
    result = library.record_of(instance) or solve(instance, time_limit=_PROOF_SECONDS)
    if result.status is Status.INFEASIBLE:
        return [("inf", "")]
    if result.status is Status.OPTIMAL:
        return [("opt", repr(result.system_power_mw))]
    known = {"best": result.system_power_mw, "bestdual": result.lower_bound_mw}
    return [(tag, repr(value)) for tag, value in known.items() if value is not None]
