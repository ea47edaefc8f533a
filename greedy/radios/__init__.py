"""The greedy and its rivals on links with `radios` or `mcs`. Each chooses a cover of blocks.

`instances.blocks.allocate` gives a cover its best powers, as water-filling does on other links.
"""

from greedy.radios.best_window import best_window
from greedy.radios.lagrangian import lagrangian
from greedy.radios.local_search import local_search
from greedy.radios.paper import papers_greedy

__all__ = ["best_window", "lagrangian", "local_search", "papers_greedy"]
