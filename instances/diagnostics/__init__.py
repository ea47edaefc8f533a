"""Errors, notes and progress: what a user is told."""

from instances.diagnostics.errors import (
    LIST_MARK,
    ChannelError,
    InputError,
    located,
    one_line,
    shown,
    unknown,
)
from instances.diagnostics.name_clashes import OUR_PACKAGES
from instances.diagnostics.notes import Note, collected, numbered, tell
from instances.diagnostics.progress import Listener, Progress, listening
