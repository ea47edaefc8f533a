"""Scores from files: one with the draws, and one for each method's predictions."""

import os
from pathlib import Path
from typing import Any

from benchmarks.scoring import BulkMethod, Scores, compare_draws
from instances import InputError
from instances.diagnostics import Note, collected, located, tell
from instances.files import Reading, load_draws, name_of, read_choices, read_equipment


def score_file(
    path: Path,
    predictions: list[str],
    rivals: list[str],
    settings: dict[str, Any],
    jobs: int,
    time_limit: float | None,
) -> Scores:
    """Score predictions, each as `[LABEL=]FILE[:VARIABLE]`, and some built-in methods."""
    if "draw" in settings:
        raise InputError("every draw is scored; leave draw (--draw) out")
    reading = Reading(settings)
    read_equipment(reading)
    with collected() as on_draws:
        draws = load_draws(path, reading)
        with located(path):
            if draws is None:
                raise InputError("this is no array file; name an .npy, .npz or .mat file of gains")
            matrix = draws.as_matrix({"name": name_of(path)} | reading.settings)
    methods: list[tuple[str, BulkMethod]] = [
        (label, read_choices(file, variable, draws, matrix, reading))
        for label, file, variable in map(_parts_of, predictions)
    ]
    reading.check_used()
    notes = list(dict.fromkeys(f"{path}: {note}" for note in on_draws))
    for note in notes:
        tell(Note(note))
    methods += [(rival, rival) for rival in dict.fromkeys(rivals)]
    if len(dict(methods)) < len(methods):
        raise InputError("two methods have one label; give each its own, as in LABEL=FILE")
    scores = compare_draws(
        matrix.link,
        matrix.gain_db,
        dict(methods),
        index=matrix.link.index,
        jobs=jobs,
        time_limit=time_limit,
        progress=True,
    )
    scores.notes = notes
    return scores


def _parts_of(word: str) -> tuple[str, Path, str | None]:
    """A prediction's label, file and variable. A file whose name has `=` or `:` is taken whole."""
    label = ""
    if not os.path.lexists(word) and "=" in word:
        label, _, word = word.partition("=")
    variable = None
    if not os.path.lexists(word) and ":" in word:
        word, _, variable = word.rpartition(":")
    return label or variable or name_of(Path(word)), Path(word), variable
