"""From a method's answer to a result that we stand behind: timed, checked and challenged."""
