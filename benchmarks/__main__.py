"""`python -m benchmarks` is the `spanbench` command."""

import sys
from importlib import import_module

if not sys.flags.safe_path:  # the working folder comes first, where a greedy.py would hide ours
    sys.path.append(sys.path.pop(0))
import_module("benchmarks.cli").main()
