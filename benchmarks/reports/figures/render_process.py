"""The child process that renders a share of a report's figures.

It imports only Matplotlib, so that it is ready in a fraction of the time that the figures take.
"""

import os
import pickle
import sys
from pathlib import Path

from benchmarks.reports.figures.style import render


def main(_folder: Path) -> None:
    """Answer each pickled figure with its rendering, until the pipe closes."""
    requests = os.fdopen(sys.stdin.fileno(), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints goes to the log, not into our pipe
    while requests.peek(1):
        figure = pickle.load(requests)
        pickle.dump(render(figure), replies)
        replies.flush()
