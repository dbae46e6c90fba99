"""`treeway alignment-trees` and `classifier`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from treeway.cli import flags
from treeway.cli.commands import Group, subcommand
from treeway.cli.console import console
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.progress import notice, report, task

if TYPE_CHECKING:
    from treeway.corpus.links import Links

_PAIRS_NAMED = 5

JsonLines = Annotated[bool, Option("--json", help="Write JSON, an object a line.")]


def alignment_trees(
    links: Annotated[
        Path, Argument(help="Word links: i-j, or a GIZA++ A3 file.", show_default="stdin")
    ] = Path("-"),
    flat: Annotated[
        bool, Option("--flat", help="Merge each N into an N above it, and each R into an R.")
    ] = False,
    as_json: JsonLines = False,
    features: Annotated[
        bool, Option("--features", help="Write JSON with each tree's features.")
    ] = False,
    summary: Annotated[
        bool, Option("--summary", help="Count how the pairs reorder, instead of listing trees.")
    ] = False,
    output: flags.Output = Path("-"),
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Show how each pair is reordered, as a tree such as (:N 0 (:R 2 1))."""
    from treeway.formats.links import read_links
    from treeway.reordering.summary import format_summary, summarise
    from treeway.reordering.tree import AlignmentTree

    if summary and (flat or features):
        raise TreewayError("--summary lists no trees; leave out --flat and --features")
    check_outputs([output], [links])
    with console(quiet), replacing_file(output) as out:
        pairs = read_links(
            links, None, encoding, from_one=links_from_one, target_first=links_target_first
        )
        if summary:
            counts = summarise(map(AlignmentTree.from_links, pairs))
            print(json.dumps(counts) if as_json else format_summary(counts), file=out)
        else:
            out.writelines(line + "\n" for line in _lines(pairs, flat, as_json, features))


def _lines(pairs: "Links", flat: bool, as_json: bool, features: bool) -> Iterator[str]:
    from treeway.reordering.features import NAMES, feature_vector
    from treeway.reordering.filtering import REASON
    from treeway.reordering.tree import AlignmentTree, tree_record

    misaligned = []
    for number, links in enumerate(pairs, 1):
        tree = AlignmentTree.from_links(links)
        if tree.misaligned:
            misaligned.append(number)
        if flat:
            tree = tree.flattened()
        if features:
            values = dict(zip(NAMES, feature_vector(links).round(6).tolist(), strict=True))
            yield json.dumps(tree_record(tree) | {"features": values})
        else:
            yield json.dumps(tree_record(tree)) if as_json else str(tree)
    if misaligned:
        named = ", ".join(map(str, misaligned[:_PAIRS_NAMED]))
        more = " and others" if len(misaligned) > _PAIRS_NAMED else ""
        notice(f"{REASON}: {len(misaligned):,} of {len(pairs):,} pairs (number {named}{more})")


classifier_app = Typer(
    cls=Group, help="Tell language pairs apart by their word links alone.", no_args_is_help=True
)

Saved = Annotated[Path, Argument(help="A file from `treeway classifier train`.")]
Labelled = Annotated[
    list[str],
    Argument(
        metavar="[LABEL=]LINKS",
        help="Word links of each language pair. The label of en-fr.links alone is en-fr.",
    ),
]


@subcommand(classifier_app, "classifier train fr=en-fr.links tr=en-tr.links -o pairs.json")
def train(
    examples: Labelled,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Where to save it.")],
    links_target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Learn an SVM for each label from the alignment trees of its links."""
    from treeway.reordering.classifier import PairClassifier

    files = [_labelled_file(example) for example in examples]
    check_outputs([output], [path for _, path in files])
    with console(quiet):
        with task("Training the classifier"):
            classifier = PairClassifier.train(_read(files, encoding, links_target_first))
        classifier.save(output)
        report(f"Wrote a classifier of {', '.join(classifier.labels)} to {output}")


@subcommand(classifier_app, "classifier predict pairs.json new.links")
def predict(
    classifier: Saved,
    links: Annotated[Path, Argument(help="Word links.", show_default="stdin")] = Path("-"),
    as_json: JsonLines = False,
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


@subcommand(classifier_app, "classifier evaluate pairs.json fr=test.links")
def evaluate(
    classifier: Saved,
    examples: Labelled,
    as_json: flags.Json = False,
    links_target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Score a classifier on links that it was not trained on."""
    from treeway.reordering.classifier import PairClassifier, evaluate

    files = [_labelled_file(example) for example in examples]
    with console(quiet):
        model = PairClassifier.load(classifier)
        scores = evaluate(model, _read(files, encoding, links_target_first))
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
