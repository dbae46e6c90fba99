"""`treeway classifier train`, `predict` and `evaluate`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError

if TYPE_CHECKING:
    from treeway.corpus.links import Links

app = Typer(help="Tell language pairs apart by their word links alone.", no_args_is_help=True)

Saved = Annotated[Path, Argument(help="A file from `treeway classifier train`.")]
Labelled = Annotated[
    list[str],
    Argument(
        metavar="[LABEL=]LINKS...",
        help="Word links of each language pair. The label of en-fr.links alone is en-fr.",
    ),
]
Json = Annotated[bool, Option("--json", help="Write JSON, an object a line.")]


@app.command()
def train(
    examples: Labelled,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Where to save it.")],
    links_target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Learn an SVM for each label from the alignment trees of its links."""
    from treeway.files.atomic import check_not_an_input
    from treeway.progress import report, task
    from treeway.reordering.classifier import PairClassifier

    files = [_labelled_file(example) for example in examples]
    check_not_an_input(output, *(path for _, path in files))
    with console(quiet):
        with task("Training the classifier"):
            classifier = PairClassifier.train(_read(files, encoding, links_target_first))
        classifier.save(output)
        report(f"Wrote a classifier of {', '.join(classifier.labels)} to {output}")


@app.command()
def predict(
    classifier: Saved,
    links: Annotated[Path, Argument(help="Word links.", show_default="stdin")] = Path("-"),
    as_json: Json = False,
    links_target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Give each pair's labels, the likeliest first, and the probability of every label."""
    from treeway.formats.links import read_links
    from treeway.formats.sentences import check_one_standard_input
    from treeway.reordering.classifier import PairClassifier

    check_one_standard_input([classifier, links])
    with console(quiet):
        model = PairClassifier.load(classifier)
        pairs = read_links(links, None, encoding, target_first=links_target_first)
    for pair in pairs:
        labels, chances = [], {}
        if pair:
            row = model.probabilities([pair])
            labels = [model.labels[n] for n in (-row[0]).argsort()[: model.predicted(row).sum()]]
            chances = dict(zip(model.labels, row[0].round(4).tolist(), strict=True))
        if as_json:
            print(json.dumps({"labels": labels, "probabilities": chances}, ensure_ascii=False))
        else:
            print(" ".join(labels), *(f"{name}={p:.4f}" for name, p in chances.items()), sep="\t")


@app.command()
def evaluate(
    classifier: Saved,
    examples: Labelled,
    as_json: Json = False,
    links_target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Score a classifier on links that it was not trained on."""
    from treeway.reordering import evaluation
    from treeway.reordering.classifier import PairClassifier

    files = [_labelled_file(example) for example in examples]
    with console(quiet):
        model = PairClassifier.load(classifier)
        scores = evaluation.evaluate(model, _read(files, encoding, links_target_first))
    if as_json:
        print(json.dumps(scores._asdict()))
        return
    print(
        f"{scores.pairs:,} pairs\n"
        f"multi-label F1 {scores.f1:.1f} (precision {scores.precision:.1f}, "
        f"recall {scores.recall:.1f}); giving every label scores {scores.all_labels_f1:.1f}\n"
        f"accuracy {scores.accuracy:.1f}; the majority class has {scores.majority:.1f}"
    )


def _labelled_file(example: str) -> tuple[str, Path]:
    label, equals, path = example.partition("=")
    if not equals or Path(example).exists():
        name = Path(example)
        label = (name.with_suffix("") if name.suffix in (".gz", ".bz2", ".xz") else name).stem
        path = example
    if not path or label.split() != [label]:
        raise TreewayError(f"give {example!r} as LABEL=FILE, with a label of one word")
    return label, Path(path)


def _read(
    files: list[tuple[str, Path]], encoding: str | None, target_first: bool
) -> dict[str, "Links"]:
    """Files with the same label are pooled."""
    from treeway.corpus.links import Links
    from treeway.formats.links import read_links
    from treeway.formats.sentences import check_one_standard_input

    check_one_standard_input([path for _, path in files])
    parts: dict[str, list[Links]] = {}
    for label, path in files:
        links = read_links(path, None, encoding, target_first=target_first)
        parts.setdefault(label, []).append(links)
    return {label: Links.concatenate(links) for label, links in parts.items()}
