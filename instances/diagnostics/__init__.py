"""What a user is told as work goes on: errors, notes, name clashes and progress."""
