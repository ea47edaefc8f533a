"""Scores from files: one with the draws, and one for each method's predictions."""

import os
from pathlib import Path
from typing import Any

from benchmarks.scoring import BulkMethod, Scores, compare_draws
from instances import InputError
from instances.diagnostics import collected, located, tell
from instances.files import load_draws, name_of, read_bytes, read_choices, with_equipment_read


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
    settings = with_equipment_read(settings)
    with collected() as notes:
        draws = load_draws(path, settings)
        with located(path):
            if draws is None:
                read_bytes(path)  # says so if it cannot be read
                raise InputError("this is no array file; name an .npy, .npz or .mat file of gains")
            matrix = draws.as_matrix({"name": name_of(path)} | settings)
    notes = [note.reworded(f"{path}: {note}") for note in notes]
    methods: list[tuple[str, BulkMethod]] = []
    with collected() as on_predictions:
        for label, file, variable in map(_parts_of, predictions):
            methods.append((label, read_choices(file, variable, draws, matrix)))
    notes += on_predictions
    for note in notes:
        tell(note)
    methods += [(rival, rival) for rival in dict.fromkeys(rivals)]
    if len(dict(methods)) < len(methods):
        raise InputError("two methods have one label; give each its own, as in LABEL=FILE")
    scores = compare_draws(
        matrix.link, matrix.gain_db, dict(methods), jobs=jobs, time_limit=time_limit, progress=True
    )
    scores.notes[:0] = map(str, notes)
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
