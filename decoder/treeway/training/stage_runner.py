"""Runs the stages of training through the cache, and gathers their files in the model folder."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from treeway.corpus.links import Links
from treeway.host.options import defaults, resolve
from treeway.host.registry import Kind
from treeway.model.folder import ModelFolder
from treeway.training.cache import Cache, checksums
from treeway.training.fingerprint import with_files
from treeway.training.plan import Plan

_LINKS_FILE = "links.npz"


@dataclass(frozen=True)
class StageRunner:
    plan: Plan
    folder: ModelFolder
    cache: Cache
    jobs: int | None

    def stage(self, name: str, inputs: object, work: Callable[[ModelFolder], object]) -> Path:
        """`work` writes its part of the model, and must depend on nothing but `inputs`."""

        def write(files: Path) -> None:
            (files / "model").mkdir()
            work(ModelFolder(files / "model"))

        files = self.cache.stage(name, inputs, write).files
        self.cache.copy(files / "model", self.folder.path)
        return files

    def links(self, name: str, inputs: object, work: Callable[[ModelFolder], Links]) -> Links:
        """A stage that also gives links, which later stages need and the model does not."""

        def write(part: ModelFolder) -> None:
            links = work(part)
            np.savez(part.path.parent / _LINKS_FILE, links.source, links.target, links.offsets)

        return stored_links(self.stage(name, inputs, write))

    def plugin(self, kind: Kind, name: str) -> object:
        """As an input: a plugin's code and options, and the seed if it takes one."""
        cls, given = self.plan.registry.entry(kind, name).cls, self.plan.options.get(name, {})
        seed = {"seed": self.plan.seed} if "seed" in defaults(cls) else {}
        return name, cls, with_files(resolve(cls, name, {**seed, **given}))

    def model_so_far(self) -> object:
        """As an input: all that the earlier stages have put into the model."""
        return checksums(self.folder.path)


def stored_links(files: Path) -> Links:
    with np.load(files / _LINKS_FILE) as arrays:
        return Links(*arrays.values())
