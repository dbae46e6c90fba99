"""The translation tasks among the corpora, and where their files are."""

from pathlib import Path
from typing import NamedTuple


class Task(NamedTuple):
    """English trees and their translations, in files such as `dev.en.conllu` and `dev.fr`."""

    folder: str
    language: str
    dev: str
    tests: tuple[str, ...]

    def file(self, data: Path, name: str) -> Path:
        path = data / self.folder / name
        return path if path.exists() else path.with_name(f"{name}.gz")

    def pair(self, data: Path, part: str) -> tuple[Path, Path]:
        return self.file(data, f"{part}.en.conllu"), self.file(data, f"{part}.{self.language}")


TASKS = {
    "multi30k-fr": Task("multi30k", "fr", "val", ("test2016",)),
    "multi30k-de": Task("multi30k", "de", "val", ("test2016",)),
    "atis": Task("atis", "tr", "dev", ("test",)),
    "europarl": Task("europarl", "fr", "dev", ("test", "long")),
}
