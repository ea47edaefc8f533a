"""Whether a group's instances are enough for a figure. Each check names what is lacking."""

import pandas as pd

MIN_INSTANCES_PER_SIZE = 5

_MIN_SIZES = 3
_MIN_SHARE_DRAWN = 0.8  # of the instances, at sizes that have enough
_MIN_INSTANCES = 10
_MIN_LINKS = 5


def lack_for_distribution(rows: pd.DataFrame) -> str | None:
    """A share of instances means little if they are few, or one link at many demands."""
    links = len(rows[["draw", "channels"]].drop_duplicates())
    if rows["member"].nunique() >= _MIN_INSTANCES and links >= _MIN_LINKS:
        return None
    return f"{_MIN_INSTANCES} instances on {_MIN_LINKS} different links"


def lack_for_trend(rows: pd.DataFrame) -> str | None:
    """The time of a single instance is mostly noise."""
    drawn = at_common_sizes(rows)
    if drawn["channels"].nunique() >= _MIN_SIZES and len(drawn) >= _MIN_SHARE_DRAWN * len(rows):
        return None
    return f"most instances at {_MIN_SIZES} or more sizes with {MIN_INSTANCES_PER_SIZE} each"


def at_common_sizes(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows at those numbers of channels that have enough instances for a median."""
    instances = rows.groupby("channels")["member"].transform("nunique")
    return rows[instances >= MIN_INSTANCES_PER_SIZE]
