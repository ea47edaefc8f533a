"""Which instances count as one observation: those that share their gains, whatever their names."""

import hashlib

import numpy as np
import pandas as pd

from benchmarks.store import Store
from benchmarks.store.packing import unpacked_fields
from instances.compiling import Floats
from instances.families import FAMILIES

_GAINS = """
SELECT members.id, content FROM members JOIN instances ON instances.id = instance
"""
_SEED_ENDING = r"-s\d+$"  # of an instance's name; a file's draw has -d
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
        member: _digest(unpacked_fields(content)["gain_db"])
        for member, content in store.execute(_GAINS)
    }
    same_gains = pd.Series(digests).reindex(members.index).factorize()[0]
    seeds_stream = streams.where(is_seeded).groupby(same_gains).transform("first")
    draws = seeds_stream.mask(is_seeded, streams).fillna(pd.Series(-1 - same_gains, members.index))
    return pd.Series(draws.factorize()[0], members.index)


def _digest(gain_db: Floats) -> bytes:
    """A digest of some gains, whatever their order and, unless all are equal, their level."""
    rising = np.sort(gain_db)
    if rising.size and rising[0] < rising[-1]:
        rising -= rising[-1]
    steps = np.floor(rising * _STEPS_PER_DB + _OFF_ROUND_NUMBERS)
    return hashlib.blake2b(steps.tobytes(), digest_size=12).digest()
