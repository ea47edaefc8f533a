"""Which instances count as one observation: those that share their gains, whatever their names."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.store import Store
from benchmarks.store.packing import unpacked_fields
from instances.compiling import Floats
from instances.draws import Matrix, as_floats
from instances.families import FAMILIES

_GAINS = """
SELECT members.id, content FROM members JOIN instances ON instances.id = instance
"""
_SEED_ENDING = r"-s\d+$"  # of an instance's name; a file's draw has -d
_CELLS_AT_ONCE = 2**16
_STEPS_PER_DB = 1e5
_OFF_ROUND_NUMBERS = 0.318  # of a step, so that no typed gain lies on the border between two


def draws_of(store: Store, members: pd.DataFrame) -> "pd.Series[int]":
    """A number for each member, which is equal for those with the same gains.

    A family's seed draws the same numbers at any setting and size, so its instances stay together.
    """
    # Each city and each plan has a stream of its own.
    keys = [key for key in ("source", "city", "plan", "seed") if key in members]
    streams = members.groupby(keys, dropna=False).ngroup()
    is_seeded = members["source"].isin(FAMILIES) & members["seed"].notna()
    is_seeded &= members["instance"].str.contains(_SEED_ENDING)
    if is_seeded.all():
        return streams
    digests = {
        member: _digests(unpacked_fields(content)["gain_db"][np.newaxis])[0]
        for member, content in store.execute(_GAINS)
    }
    same_gains = pd.Series(digests).reindex(members.index).factorize()[0]
    seeds_stream = streams.where(is_seeded).groupby(same_gains).transform("first")
    draws = seeds_stream.mask(is_seeded, streams).fillna(pd.Series(-1 - same_gains, members.index))
    return pd.Series(draws.factorize()[0], members.index)


def draws_of_matrix(gain_db: Matrix) -> NDArray[np.intp]:
    """As `draws_of`, for a matrix with a row of gains for each member."""
    rows = 1 + _CELLS_AT_ONCE // gain_db.shape[1]
    parts = (as_floats(gain_db[first : first + rows]) for first in range(0, len(gain_db), rows))
    return pd.factorize(np.concatenate([_digests(part) for part in parts]))[0]


def _digests(gain_db: Floats) -> NDArray[np.uint64]:
    """A digest of each row, whatever its order and, unless its gains are all equal, its level."""
    highest = gain_db.max(axis=1, keepdims=True)
    levels = np.where(gain_db.min(axis=1, keepdims=True) < highest, highest, 0.0)
    steps = np.floor((gain_db - levels) * _STEPS_PER_DB + _OFF_ROUND_NUMBERS)
    digests: NDArray[np.uint64] = pd.util.hash_array(steps.ravel()).reshape(steps.shape).sum(axis=1)
    return digests
