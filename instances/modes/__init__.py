"""Radios that open blocks, and whose channels share one level: each has a short list of modes.

A *mode* is some channels and a level, with a rate and a draw. `menu` holds what does not depend on
the gains, `listing` finds each draw's modes, and `walk` chooses one for each radio, with its duty.
Setting powers walks the modes of one choice of channels, and the search those of all.
"""

from instances.modes.listing import Modes, channels_of, list_modes
from instances.modes.menu import MAX_MODES, Menu, chosen_menu, shapes_of, whole_menu
from instances.modes.walk import Goal, Walked, choices_of, walk
