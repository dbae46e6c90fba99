"""The errors that a user can mend. Anything else that is raised is a bug."""

import sys
import traceback
from pathlib import Path

_CALLERS = {"treeway", "pluggy", *sys.stdlib_module_names}
"""The packages whose calls stand between the host and a plugin."""


class TreewayError(Exception):
    """A mistake in the input or the options. The message names the cause and the mend."""


class PluginError(TreewayError):
    """A plugin failed or broke its contract. The message names the plugin."""


class ArgumentError(TreewayError, TypeError, ValueError):
    """A wrong argument of a library call, which the message names.

    It is also what Python would raise, so that callers who catch either of those still catch it.
    """


class blaming:
    """Runs a plugin's code, and turns its failure into a `PluginError`.

    `culprit` reads like "the aligner 'hmm'". This is a class because it is entered for each feature
    of each sentence, where a generator would be slow.
    """

    def __init__(self, culprit: str) -> None:
        self._culprit = culprit

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is None or isinstance(error, TreewayError | MemoryError):
            return
        if isinstance(error, Exception):
            raise PluginError(f"{self._culprit} failed: {describe(error)}") from error
        if not isinstance(error, SystemExit) or (isinstance(error.code, int) and error.code > 128):
            return  # A signal ends the run this way.
        raise PluginError(f"{self._culprit} tried to end the program: {describe(error)}") from error


def describe(error: BaseException) -> str:
    """The error and the last place in the plugin's own code that led to it, on one line."""
    text = f"{type(error).__name__}: {' '.join(str(error).split())}"
    places = [
        (str(frame.f_globals.get("__name__")).partition(".")[0], frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    outside = [package for package, _, _ in places if package not in _CALLERS]
    if isinstance(error, SyntaxError) or not places:
        return text
    _, file, line = [place for place in places if not outside or place[0] == outside[0]][-1]
    return f"{text} ({Path(file).name}, line {line})"
