import subprocess
import sys
from pathlib import Path


def test_a_short_fuzzing_run_finds_only_clear_errors():
    script = Path(__file__).parents[2] / "eval" / "fuzz_readers.py"
    done = subprocess.run([sys.executable, script, "--cases", "30"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(" | 0 |\n") >= 14
