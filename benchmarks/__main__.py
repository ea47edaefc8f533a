"""`python -m benchmarks` is the `spanbench` command."""

from benchmarks.cli import main

main()
