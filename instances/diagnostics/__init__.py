"""What a user is told about their input or their set-up: errors, notes and name clashes."""
