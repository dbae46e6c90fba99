"""The `treeway` command: one thin module a subcommand."""
