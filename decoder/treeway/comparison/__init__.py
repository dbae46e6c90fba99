"""`treeway compare`: from an experiment file to scores and a report. `run.py` is the whole way."""
