"""Makes the picture of the report on the first experiment in docs/comparing.md.

    python -m eval.screenshot docs/report.png

It needs Chromium and the `test` extra.
"""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from eval.corpora import ROOT, parser_with
from eval.measuring import treeway

DOCS = ROOT / "docs"


def main() -> None:
    parser = parser_with(__doc__)
    parser.add_argument("picture", type=Path)
    picture = parser.parse_args().picture
    experiment = re.findall(r"(?s)```toml\n(.*?)```", (DOCS / "comparing.md").read_text("utf-8"))[0]
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        folder = Path(scratch)
        (folder / "experiment.toml").write_text(experiment, "utf-8")
        treeway("demo", "--data", folder)
        treeway("compare", folder / "experiment.toml", "-o", folder / "results")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 860}, offline=True)
        page.goto((folder / "results" / "report.html").as_uri())
        page.screenshot(path=picture)


if __name__ == "__main__":
    main()
