"""Random generators, which are shared with a function and never copied for it."""

import random
import sys

import numpy as np

GLOBAL_GENERATORS = {
    id(vars(random)["_inst"]): (random, "_inst"),
    id(vars(np.random.mtrand)["_rand"]): (np.random.mtrand, "_rand"),
}
"""The module and name of each, by its id. `from random import choice` gives a method of one."""


def is_generator(value: object) -> bool:
    """Whether a value is a random generator of Python, NumPy or PyTorch."""
    kinds = (random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
    return isinstance(value, (*kinds, getattr(sys.modules.get("torch"), "Generator", ())))
