"""The stages in which features learn. Each needs just one core, so they run beside the others."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from treeway.corpus.arrays import Arrays
from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import blaming
from treeway.host.aligner_checks import checked_state
from treeway.host.registry import Kind
from treeway.model.folder import ModelFolder
from treeway.parallel.workers import begun
from treeway.progress import task
from treeway.training.stage_runner import StageRunner


@contextmanager
def fitting(
    run: StageRunner, features: Sequence[Any], corpus: Corpus, links: Links
) -> Iterator[None]:
    """The model has the features' states when the block is over."""
    learners = [feature for feature in features if hasattr(feature, "fit")]
    stages = [
        (f"feature {feature.name!r}", [corpus, links, run.plugin(Kind.FEATURE, feature.name)])
        for feature in learners
    ]

    def fit(number: int) -> Arrays:
        culprit = f"the feature {learners[number].name!r}"
        with blaming(culprit):
            return checked_state(learners[number].fit(corpus, links), "fit", culprit)

    def store(number: int, part: ModelFolder) -> None:
        with task(f"Training the feature {learners[number].name!r}"):
            part.write_feature_state(learners[number].name, state_of(number))

    missing = [number for number, stage in enumerate(stages) if not run.cache.has(*stage)]
    with begun(fit, missing, run.jobs) as state_of:
        yield
        for number, (name, inputs) in enumerate(stages):
            run.stage(name, inputs, partial(store, number))
