"""The `treeway` command: one thin module a job. Start at `app.py`.

Each command imports the library only when it runs, so that the others, and the help, start quickly.
"""
