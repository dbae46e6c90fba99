"""Runs `treeway` in a process of its own, as a user does."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "treeway"]


def run_treeway(folder, *arguments, input="", status=None):
    """With a `status`, the command must end with it."""
    done = subprocess.run(
        [*COMMAND, *arguments], cwd=folder, input=input, capture_output=True, encoding="utf-8"
    )
    assert status in (None, done.returncode), done.stderr
    assert "Traceback" not in done.stderr
    return done
