"""Comparisons: from an experiment to scores and a report. `run.py` is the whole way."""
