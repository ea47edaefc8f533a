"""What an author asks of a report: how to group it, and which methods to show under what names."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from benchmarks.reports.analysis.study import Study
from benchmarks.reports.analysis.summaries import DEFAULT_SHIFT_SECONDS
from instances import InputError, Instance, Result
from instances.diagnostics import one_line, shown, unknown

Selection = str | Sequence[str] | Mapping[str, str]
"""Labels, each perhaps as `NAME=LABEL`, or a dict of labels by the names to show them under."""


class View(NamedTuple):
    """The arguments of `report` and `tables`."""

    by: str | Sequence[str] = ()
    shift: float = DEFAULT_SHIFT_SECONDS
    focus: str | None = None
    methods: Selection | None = None


def narrowed(study: Study, view: View) -> tuple[Study, str | None]:
    """The study with only the chosen methods, in their order, and the focus by its name there.

    Gaps stay those to the best schedule of any method.
    """
    if isinstance(view.focus, str):
        view = view._replace(focus=study.redacted(view.focus))
    if view.methods is None:
        return study, view.focus
    labels = list(study.lineup["method"].unique())
    names = _names_by_label(view.methods, labels, study.redacted)
    if view.focus in labels and view.focus not in (*names, *names.values()):
        raise InputError(f"focus: {view.focus} is not among the methods that are shown")
    lineup = study.lineup[study.lineup["method"].isin(names)]
    places = lineup["method"].map({label: place for place, label in enumerate(names)})
    entries = {old: new for new, old in enumerate(places.sort_values(kind="stable").index)}

    def chosen(frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame[frame["entry"].isin(entries)]
        frame = frame.assign(method=frame["method"].map(names), entry=frame["entry"].map(entries))
        return frame.sort_values(["member", "entry"], kind="stable", ignore_index=True)

    part = replace(
        study,
        rows=chosen(study.rows),
        runs=chosen(study.runs),
        lineup=lineup.assign(method=lineup["method"].map(names)).rename(index=entries).sort_index(),
        drops={entries[old]: drops for old, drops in study.drops.items() if old in entries},
        look_up=partial(_look_up, study.look_up, names, labels),
        is_selection=True,
    )
    if part.rows.empty:
        raise InputError(f"methods: there are no results of {', '.join(names)}")
    focus = view.focus if view.focus in names.values() else names.get(view.focus or "", view.focus)
    return part, focus


def _names_by_label(
    methods: Selection, labels: list[str], redacted: Callable[[str], str]
) -> dict[str, str]:
    if isinstance(methods, str):
        methods = [methods]
    if not isinstance(methods, Mapping | Sequence) or not methods:
        raise InputError(f"methods must be a list of labels, or a dict, not {shown(methods)}")
    if isinstance(methods, Mapping):
        pairs = [(name, redacted(str(label))) for name, label in methods.items()]
    else:
        pairs = [pair for word in methods for pair in _pairs_in(redacted(str(word)), labels)]
    names: dict[str, str] = {}
    for name, label in pairs:
        if label not in labels:
            hint = "; a dict has the new names as its keys" if name in labels else ""
            raise InputError(f"methods: {unknown('method', str(label), labels)}{hint}")
        if not isinstance(name, str) or not name or name != one_line(name):
            raise InputError(f"methods: a name must be one line of text, not {shown(name)}")
        if label in names or name in names.values():
            raise InputError(f"methods: {label if label in names else name} is listed twice")
        names[label] = name
    return names


def _pairs_in(word: str, labels: list[str]) -> list[tuple[str, str]]:
    """Each name and label in a word. A label may itself hold commas and equals signs."""
    if word in labels:
        return [(word, word)]
    if swept := [label for label in labels if label.startswith(f"{word}(")]:
        return [(label, label) for label in swept]
    name, _, label = word.partition("=")
    is_a_list = name.partition(",")[0] in labels or label not in labels
    if "," in word and is_a_list:
        return [pair for part in word.split(",") for pair in _pairs_in(part.strip(), labels)]
    return [(name, label or name)]


def _look_up(
    look_up: Callable[[str], tuple[Instance, list[Result]]],
    names: dict[str, str],
    labels: list[str],
    instance_name: str,
) -> tuple[Instance, list[Result]]:
    instance, results = look_up(instance_name)
    by_label = {result.method: result for result in results}
    references = [result for result in results if result.method not in labels]
    own = [replace(by_label[label], method=names[label]) for label in names if label in by_label]
    return instance, references + own
