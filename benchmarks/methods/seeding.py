"""The random numbers of a user's method: a seed for each run, and the generators that it sets."""

import hashlib
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from instances.compiling import kernel

_SEED_BYTES = 6  # at most 15 digits, which a spreadsheet keeps


def run_seed(instance_key: bytes, repeat: int) -> int:
    """A run's seed. It depends on the instance's content and the repeat, and on nothing else."""
    digest = hashlib.sha256(instance_key + repeat.to_bytes(4, "little")).digest()
    return int.from_bytes(digest[:_SEED_BYTES], "little")


@contextmanager
def global_generators_seeded(seed: int | None) -> Iterator[Callable[[str], None]]:
    """Seed the generators of `random`, NumPy, numba and PyTorch, and restore all but numba's.

    PyTorch is never imported for that. Tell the function that this yields of each later import.
    """
    if seed is None:
        yield lambda _module: None
        return
    # All are the same algorithm, so with one seed they would give the same numbers.
    words = np.random.SeedSequence(seed).generate_state(7)
    with ExitStack() as restoring:

        def seed_library(module: str) -> None:
            if module == "torch" and (torch := sys.modules.get(module)):
                restoring.callback(torch.set_rng_state, torch.get_rng_state())
                torch.manual_seed(int(words[6]))

        restoring.callback(random.setstate, random.getstate())
        restoring.callback(np.random.set_state, np.random.get_state())
        random.seed(seed)
        np.random.seed(words[:4])
        _seed_numba(int(words[4]), int(words[5]))
        seed_library("torch")
        yield seed_library


@kernel
def _seed_numba(for_random: int, for_numpy: int) -> None:
    random.seed(for_random)
    np.random.seed(for_numpy)
