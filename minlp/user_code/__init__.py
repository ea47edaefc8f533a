"""A user's function, a method or a formulation: told from its other versions, and shipped.

`finding` gives its code without running it, and `importing` opens that in another process.
"""

from minlp.user_code.finding import UserCode, UserCodeError, find_code, live_code
from minlp.user_code.importing import imported
from minlp.user_code.parcels import options_on_record
from minlp.user_code.source_files import is_in_a_library, option_names, parsed
from minlp.user_code.tracebacks import describe, name_of_function, users_line
