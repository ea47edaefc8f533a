"""Arrays as an .npz or a .mat file that `load` reads back."""

import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.diagnostics import InputError, Note, tell
from instances.fields import EQUIPMENT_KEYS
from instances.files.arrays.variables import Variable
from instances.files.output import writing
from instances.files.text import MAX_BYTES

EQUIPMENT = "equipment_json"
"""The variable with `radios`, `mcs` and `mcs_per`: one row of bytes, or one for each draw."""

_RESULT_NAMES = {
    *("status", "timed_out", "power_mw", "front_end", "duty", "lower_bound_mw"),
    *("system_power_mw", "transmit_power_mw", "circuit_power_mw"),
    *("instance", "group", "source", "seed", "mean_gain_db"),
}


def are_ours(names: Collection[str]) -> bool:
    """Whether it is we who saved a file's variables."""
    return {"gain_db", "status", "system_power_mw", "front_end"} <= set(names)


def without_results(variables: Mapping[str, Variable]) -> dict[str, Variable]:
    """A file's variables but for the results, if it is we who saved those beside the gains."""
    results = _RESULT_NAMES if are_ours(variables) else ()
    return {name: each for name, each in variables.items() if name not in results}


def as_codes(texts: Sequence[str]) -> NDArray[np.uint8]:
    """Lines of ASCII as a matrix of bytes, padded with zeros. Any program can keep numbers."""
    return np.array(texts, np.bytes_).view(np.uint8).reshape(len(texts), -1)


def equipment_in(codes: NDArray[Any]) -> dict[str, Any]:
    """The settings in one row of `EQUIPMENT`."""
    try:
        equipment = json.loads(codes.astype(np.uint8).tobytes().rstrip(b"\0") or "{}")
    except (ValueError, RecursionError):
        equipment = None
    if not isinstance(equipment, dict) or not equipment.keys() <= set(EQUIPMENT_KEYS):
        raise InputError(f"{EQUIPMENT} is not as spanbench saved it; save the file again")
    return equipment


def save_arrays(
    path: Path, of_draws: Mapping[str, NDArray[Any]], shared: Mapping[str, Any], *, overwrite: bool
) -> None:
    """Write arrays that have a row for each draw, with `gain_db`, and values that all share."""
    suffix = path.suffix.lower()
    if suffix not in (".npz", ".mat"):
        raise InputError(f"{path}: end the name in .npz for NumPy, or in .mat for MATLAB")
    variables: dict[str, Any] = {key: np.asarray(each) for key, each in shared.items()}
    variables = {**of_draws, **variables}
    with writing(path, overwrite=overwrite) as draft:
        if suffix == ".npz":
            with draft.open("wb") as file:  # or NumPy would add to a name that ends in .NPZ
                np.savez_compressed(file, **variables)
        else:
            from scipy.io import savemat  # slow to import

            converted = {key: _for_matlab(each, key in of_draws) for key, each in variables.items()}
            savemat(draft, converted, appendmat=False, do_compression=True)
    if sum(array.nbytes for array in variables.values()) > MAX_BYTES:
        size = f"unpacks to over {MAX_BYTES >> 20} MiB, which spanbench itself does not read"
        tell(Note(f"{path} {size}; save fewer draws at a time to read them back"))


def _for_matlab(array: NDArray[Any], is_of_draws: bool) -> NDArray[Any]:
    """Whole numbers as doubles, since MATLAB rounds whatever it computes from an integer."""
    if is_of_draws and array.ndim == 1 and array.dtype.kind != "U":
        array = array[:, np.newaxis]
    return array.astype(np.float64) if array.dtype.kind == "i" else array
