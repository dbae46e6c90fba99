"""Turns whatever goes wrong inside a plugin into one message that names it."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from treeway.errors import PluginError, TreewayError


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Run a plugin's code. `culprit` reads like "the aligner 'hmm'"."""
    try:
        yield
    except (TreewayError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"{culprit} failed: {describe(error)}") from error


def describe(error: BaseException) -> str:
    """The error and the place where it was raised, on one line."""
    text = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    if isinstance(error, SyntaxError) or not frames:
        return text
    return f"{text} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
