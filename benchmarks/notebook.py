"""How comparisons and tables show in a Jupyter notebook."""

import html
from typing import TYPE_CHECKING

from instances import Result
from instances.judging import results_as_html

if TYPE_CHECKING:
    import pandas as pd


class Comparison(list[Result]):
    """A list of results, which a notebook shows as one table."""

    def _repr_html_(self) -> str:
        return results_as_html([result.to_dict() for result in self])


class Tables(dict[str, "pd.DataFrame"]):
    """DataFrames by name, which a notebook shows one below the other."""

    def _repr_html_(self) -> str:
        return "".join(
            f"<h4>{html.escape(name)}</h4>{frame.to_html(max_rows=30, index=False)}"
            for name, frame in self.items()
        )
