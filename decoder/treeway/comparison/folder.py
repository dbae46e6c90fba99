"""The folder that a comparison writes."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from treeway.comparison.experiment import Experiment, System
from treeway.comparison.report import report_page
from treeway.comparison.results import Results
from treeway.comparison.text_forms import as_markdown
from treeway.comparison.texts import Texts
from treeway.files.atomic import check_outputs, replacing_file
from treeway.training.cache import check_writable_folder

REPORT = "report.html"


@dataclass(frozen=True)
class ResultsFolder:
    path: Path
    experiment: Experiment

    def check(self) -> None:
        """Refuse, before any work, what would stop the writing or lose a file."""
        check_writable_folder(self.path)
        check_outputs([self.path / name for name in self.experiment.all_outputs()], self._inputs())

    def write_outputs(self, system: System, texts: Mapping[str, Texts]) -> None:
        """If the system failed, an earlier run's files go, since they would pass for this one's."""
        for test in self.experiment.tests:
            runs = texts[test.name].outputs.get(system.name)
            for number, name in enumerate(self.experiment.output_names(system, test)):
                if runs:
                    self._write(name, "".join(f"{line}\n" for line in runs[number]))
                else:
                    (self.path / name).unlink(missing_ok=True)

    def link_model(self, system: System, model: Path | None) -> None:
        """`models/NAME` leads into the cache, on file systems that have links."""
        link = self.path / "models" / system.name
        with suppress(OSError):
            if link.is_symlink():
                link.unlink()
            if model:
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(os.path.relpath(model, link.parent.resolve()))

    def write_results(self, results: Results, texts: Mapping[str, Texts]) -> None:
        self._write("results.json", as_json(results))
        self._write("results.md", as_markdown(results))
        self._write(REPORT, report_page(results, texts))

    def _write(self, name: str, text: str) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        with replacing_file(self.path / name) as file:
            file.write(text)

    def _inputs(self) -> Iterator[Path]:
        for test in self.experiment.tests:
            yield from (test.source, *test.references)
        yield from filter(None, [self.experiment.gold, *self.experiment.train])
        for system in self.experiment.systems:
            yield from system.outputs.values()
            for training in system.trainings[:1]:
                values = [*training.values(), *(training.get("dev") or ())]
                yield from (Path(value) for value in values if isinstance(value, os.PathLike))


def as_json(results: Results) -> str:
    return json.dumps(asdict(results), ensure_ascii=False, indent=1, default=str) + "\n"
