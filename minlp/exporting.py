"""Instances as `.nl` and `.gms` models with a `.solu` file, for use without spanbench."""

import io
import os
import re
import unicodedata
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any

from instances import InputError, Instance, Result, Status
from instances.files.output import refuse_to_replace, writing
from minlp.formulations import check_buildable, formulation_module, write_nl
from minlp.formulations.constants import big_a_mw
from minlp.methods import solve

SOLUTIONS = "spanbench.solu"
_PROOF_SECONDS = 60


def export(
    links: Iterable[Instance],
    folder: str | os.PathLike[str],
    formulations: Iterable[str] = ("paper", "tight"),
    *,
    overwrite: bool = False,
) -> list[Path]:
    """Write `NAME_FORMULATION.nl` and `.gms` for each instance, and one `spanbench.solu`."""
    folder, kinds = Path(folder), [formulations] if isinstance(formulations, str) else formulations
    models: dict[str, tuple[Instance, str]] = {}
    for instance, formulation in product(links, dict.fromkeys(kinds)):
        check_buildable(instance, formulation)
        stem = f"{_file_name(instance.name)}_{formulation}"
        if models.setdefault(stem, (instance, formulation))[0] != instance:
            raise InputError(f"two instances would both be written as {stem}; rename one")
    paths = [folder / f"{stem}.{suffix}" for stem in models for suffix in ("nl", "gms")]
    for path in (*paths, folder / SOLUTIONS):
        refuse_to_replace(path, overwrite)
    lines = []
    for stem, (instance, formulation) in models.items():
        model = formulation_module(formulation).build(instance, big_a_mw(instance))
        with writing(folder / f"{stem}.nl", overwrite=overwrite) as draft:
            write_nl(model, draft)
        with writing(folder / f"{stem}.gms", overwrite=overwrite) as draft:
            draft.write_text(_gams(model), encoding="ascii")
        lines += _solution_lines(stem, solve(instance, time_limit=_PROOF_SECONDS))
    with writing(folder / SOLUTIONS, overwrite=overwrite) as draft:
        draft.write_text("".join(lines), encoding="ascii")
    return [*paths, folder / SOLUTIONS]


def _file_name(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9.-]+", "-", letters.lower()).strip(".-") or "link"


def _gams(model: Any) -> str:
    from pyomo.repn.plugins.gams_writer import ProblemWriter_gams

    text = io.StringIO()
    ProblemWriter_gams()(model, text, lambda _: True, {"mtype": "minlp"})
    return text.getvalue()


def _solution_lines(stem: str, result: Result) -> list[str]:
    """MINLPLib's convention: a proved optimum, else the best value and the best bound."""
    if result.status is Status.INFEASIBLE:
        return [f"=inf=  {stem}\n"]
    if result.status is Status.OPTIMAL:
        return [f"=opt=  {stem}  {result.system_power_mw!r}\n"]
    known = {"best": result.system_power_mw, "bestdual": result.lower_bound_mw}
    return [f"={tag}=  {stem}  {value!r}\n" for tag, value in known.items() if value is not None]
