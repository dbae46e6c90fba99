"""`python -m treeway` is the `treeway` command."""

from treeway.cli.main import main

main()
