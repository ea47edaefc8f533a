"""What `instances` asks of the two searches: feasibility and capacity."""

from minlp.blocks.peaks import find_device_capacity
from minlp.blocks.search import find_any_schedule
from minlp.exact.capacity import find_capacity, settle_feasibility

__all__ = ["find_any_schedule", "find_capacity", "find_device_capacity", "settle_feasibility"]
