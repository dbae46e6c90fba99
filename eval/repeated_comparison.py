"""What a comparison costs when it is run, and when it is run again.

    python eval/repeated_comparison.py DATA/repeated.toml

Exits with status 1 unless the second run costs under a fifth of the first.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import table_header, table_row, treeway


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("experiment", type=Path)
    experiment = parser.parse_args().experiment
    with TemporaryDirectory() as folder:
        first, second = (treeway("compare", experiment, "-o", folder) for _ in range(2))
        print(Path(folder, "results.md").read_text("utf-8"))
    share = second.seconds / first.seconds
    table_header("first run, CPU s", "repeated, CPU s", "share")
    table_row(first.seconds, second.seconds, f"{share:.1%}")
    sys.exit(share >= 1 / 5)


if __name__ == "__main__":
    main()
