"""The random numbers of a user's method: a seed for each run, and the generators that it sets."""

import copy
import hashlib
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from instances.compiling import kernel
from instances.families import MAX_SEED
from instances.problem import checked_count

_SEED_BYTES = 6  # at most 15 digits, which a spreadsheet keeps

GLOBAL_GENERATORS = {
    id(vars(random)["_inst"]): (random, "_inst"),
    id(vars(np.random.mtrand)["_rand"]): (np.random.mtrand, "_rand"),
}
"""The module and name of each, by its id. `from random import choice` gives a method of one."""


def run_seed(instance_key: bytes, repeat: int) -> int:
    """A run's seed. It depends on the instance's content and the repeat, and on nothing else."""
    digest = hashlib.sha256(instance_key + repeat.to_bytes(4, "little")).digest()
    return int.from_bytes(digest[:_SEED_BYTES], "little")


def checked_seed(seed: int | None) -> int | None:
    """A user's seed, if it is None or a whole number."""
    return None if seed is None else checked_count("seed", seed, MAX_SEED, least=0)


def options_for_a_run(options: dict[str, Any]) -> dict[str, Any]:
    """A copy that a run may change. What draws from a global generator still does so."""
    not_copied = {key: getattr(*place) for key, place in GLOBAL_GENERATORS.items()}
    return copy.deepcopy(options, not_copied)


@contextmanager
def global_generators_seeded(seed: int | None) -> Iterator[None]:
    """Seed the generators of `random`, NumPy and numba, and afterwards restore the first two."""
    if seed is None:
        yield
        return
    python_state = random.getstate()
    numpy_state = np.random.get_state()
    # All four are the same algorithm, so with one seed they would give the same numbers.
    words = np.random.SeedSequence(seed).generate_state(6)
    random.seed(seed)
    np.random.seed(words[:4])
    _seed_numba(int(words[4]), int(words[5]))
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


@kernel
def _seed_numba(for_random: int, for_numpy: int) -> None:
    random.seed(for_random)
    np.random.seed(for_numpy)
