"""Schedules: what one is, what it costs, whether it is valid, and its best powers."""
