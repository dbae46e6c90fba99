"""`treeway.check_plugin`: runs the checks of a plugin's kind."""

import json
from collections.abc import Iterable

from treeway.arguments import as_list, checked
from treeway.errors import PluginError, TreewayError, blaming
from treeway.files.streams import FilePath
from treeway.host.options import Options, resolve
from treeway.host.registry import Entry, Kind, PluginSource, Registry
from treeway.kit import aligners, metrics, models, parsers, tokenisers, tree_aligners
from treeway.kit.suite import Check, Trial, expect
from treeway.parallel.spill import scratch_folder
from treeway.progress import shown_by, without_notices

_CHECKS = {
    Kind.WORD_ALIGNER: aligners.CHECKS,
    Kind.TREE_ALIGNER: tree_aligners.CHECKS,
    Kind.EXTRACTOR: models.EXTRACTOR_CHECKS,
    Kind.FEATURE: models.FEATURE_CHECKS,
    Kind.PARSER: parsers.CHECKS,
    Kind.TOKENISER: tokenisers.CHECKS,
    Kind.METRIC: metrics.CHECKS,
}


@checked
def check_plugin(
    name: str, *, options: Options | None = None, plugins: FilePath | Iterable[PluginSource] = ()
) -> None:
    """Raise a TreewayError unless the plugin `name` passes `treeway plugins check`."""
    plugins = tuple(as_list(plugins))
    for entry in Registry(plugins).named(name):
        for check in checks_of(entry):
            if not check.advice and (error := failure(check, entry, options or {}, plugins)):
                culprit = f"the {entry.kind.noun} {name!r}"
                raise PluginError(f"{culprit} fails the check {check.claim!r}: {error}") from error


def checks_of(entry: Entry) -> list[Check]:
    checks = [Check(storable_options), *_CHECKS[entry.kind], Check(described, advice=True)]
    return [check for check in checks if check.applies(entry.cls)]


def failure(
    check: Check, entry: Entry, options: Options, plugins: Iterable[PluginSource]
) -> TreewayError | None:
    """Run one check, and return what went wrong."""
    # The checks provoke notices on purpose.
    with scratch_folder() as folder, shown_by(None), without_notices():
        try:
            with blaming(f"the {entry.kind.noun} {entry.name!r}"):
                check.run(Trial(entry, folder, options, tuple(plugins)))
        except TreewayError as error:
            return error
    return None


def storable_options(trial: Trial) -> None:
    """can be set up, with options that a model's manifest can store"""
    trial.create()
    cls, name = trial.entry.cls, trial.name
    values = resolve(cls, name, trial.options.get(name, {}))
    restored = resolve(cls, name, json.loads(json.dumps(values, default=str)))
    for option, value in values.items():
        expect(
            restored[option] == value,
            f"{option}={value!r} would come back as {restored[option]!r}; give it one of the types "
            "bool, int, float, str, Path and Literal, or a tuple of one",
        )


def described(trial: Trial) -> None:
    """says what it does"""
    expect(trial.entry.summary, "`treeway plugins` shows the first line of the class's docstring")
