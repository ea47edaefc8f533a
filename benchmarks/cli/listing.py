"""`list`: what is built in, and which solvers are installed."""

from typing import Annotated

import typer

from benchmarks.cli.terminal import print_prose
from instances.diagnostics import InputError, unknown
from instances.fields import SETTINGS


def list_all(
    suite: Annotated[
        str | None,
        typer.Argument(
            metavar="[SUITE|PATTERN]",
            help="Print a built-in suite's file, or the library's instances such as 'lib1-*'.",
        ),
    ] = None,
) -> None:
    """List the methods, solvers, suites, families and instances."""
    from benchmarks import methods, suites
    from benchmarks.suites.file import read_suite
    from instances import library
    from instances.families import FAMILIES, built_in_names, parameters_of
    from instances.problem import support_in_words
    from minlp.solvers import catalog

    if suite is not None:
        if suite in suites.BUILT_IN:
            print(suites.BUILT_IN[suite].read_text("utf-8"), end="")
        elif names := library.matching(suite):
            _print_optima(names)
        else:
            raise InputError(unknown("suite", suite, suites.BUILT_IN))
        return
    descriptions = {
        name: "; ".join(filter(None, [method.summary, support_in_words(method.algorithms)]))
        for name, method in methods.OUR_OWN.items()
    }
    for name, (solver, formulation) in catalog.METHODS.items():
        if solver in catalog.INTERFACES:
            solver = f"What its option `{catalog.INTERFACES[solver]}` names,"
        descriptions[name] = f"{solver} on the {formulation} formulation"
        if solver == "highs":
            descriptions[name] += "; only for links with levels"
    sections = {
        "Methods": {name: descriptions.get(name, "") for name in methods.BUILT_IN},
        "Solvers": {solver: _availability(solver) for solver in catalog.SOLVERS},
        "Suites": {
            name: read_suite(path)[0]["description"] for name, path in suites.BUILT_IN.items()
        },
        "Families": {
            name: ", ".join(key for key in parameters_of(name) if key not in SETTINGS)
            for name in FAMILIES
        },
        "Library (`spanbench list 'lib1-*'` prints each optimum)": {
            "lib1-*": f"{len(library.entries(1))} instances",
            "lib2-*": f"{len(library.entries(2))} instances, whose circuit powers are assumed",
            "lib3-*": f"{len(library.entries(3))} instances, some of them open",
        },
    }
    for title, entries in sections.items():
        print(title)
        for name, text in entries.items():
            print_prose(f"  {name:17} {text}", indent=" " * 20)
        print()
    print("Built-in instances")
    print_prose(f"  {', '.join(built_in_names())}", indent="  ")


def _print_optima(names: list[str]) -> None:
    from instances import library

    print(f"{'Instance':24}{'Digest':18}Optimum (mW)")
    for name in names:
        entry = library.all_entries()[name]
        known = repr(entry.optimum_mw)
        if entry.optimum_mw is None and (record := entry.record):
            best = f"{record['system_power_mw']!r} by {record['method']}"
            known = (
                f"open: best {best}, bound {record['lower_bound_mw']!r} by {record['proved_by']}"
            )
        print(f"{name:24}{entry.digest:18}{known}")


def _availability(name: str) -> str:
    from minlp.solvers import catalog, version

    try:
        solver = catalog.locate(name, {})
    except catalog.MissingSolverError as error:
        return str(error)
    if solver.executable:
        return f"{version(solver)}, at {solver.executable}"
    return version(solver)
