"""How hot loops are compiled by numba, cached, announced and kept off the methods' clock."""

from instances.compiling import clock
from instances.compiling.announcement import ANNOUNCER
from instances.compiling.arrays import fill, sum_of
from instances.compiling.kernels import (
    Flags,
    Floats,
    Ints,
    inlined,
    inner,
    kernel,
    leaf,
    leaf_kernel,
    shared,
    signed,
    unsigned,
)
from instances.compiling.packing import Packed, pack, unpack
from instances.compiling.references import by_reference
