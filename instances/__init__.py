"""The problem: instances, schedules, their cost, the checker, files and generators.

The names in `__init__.pyi` are imported on first use, so that `spanbench --help` loads no NumPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
