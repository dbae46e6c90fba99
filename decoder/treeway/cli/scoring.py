"""`treeway score`, `score-links` and `compare`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError
from treeway.files.streams import name_of
from treeway.progress import notice, report


def score(
    hypotheses: Annotated[Path, Argument(help="The translations; - is standard input.")],
    references: Annotated[
        list[Path], Argument(help="A file, or a column of one, for each set of references.")
    ],
    as_json: flags.Json = False,
    tokenize: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="sacrebleu's tokeniser: none, 13a, intl, char, zh, ja-mecab or ko-mecab.",
            show_default="what fits the references",
        ),
    ] = None,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Score translations against references with BLEU and chrF."""
    from treeway.metrics import bleu

    with console(quiet):
        scores = bleu.score(hypotheses, *references, tokenize=tokenize, encoding=encoding)
    if as_json:
        print(json.dumps(asdict(scores)))
        return
    precisions = "/".join(f"{precision:.1f}" for precision in scores.precisions)
    print(f"BLEU {scores.bleu:.2f}  {scores.bleu_signature}")
    print(
        f"     precisions {precisions}, brevity penalty {scores.brevity_penalty:.3f} "
        f"({scores.hypothesis_length:,} words against {scores.reference_length:,})"
    )
    print(f"chrF {scores.chrf:.2f}  {scores.chrf_signature}")


def score_links(
    links: Annotated[
        Path, Argument(help="Links as i-j, or a GIZA++ A3 file; - is standard input.")
    ],
    gold: Annotated[
        Path, Argument(help="Gold links: i-j if sure, i?j if possible; or node links.")
    ],
    last: flags.Last = False,
    skip: flags.Skip = None,
    trees: Annotated[
        tuple[Path, Path] | None,
        Option(metavar="SOURCE TARGET", help="The treebanks that node links are for."),
    ] = None,
    as_json: flags.Json = False,
    from_one: flags.LinksFromOne = False,
    target_first: flags.LinksTargetFirst = False,
    gold_from_one: flags.GoldFromOne = False,
    gold_target_first: flags.GoldTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Score word links or node links against gold links."""
    from treeway.formats.links import first_gold_pair, read_gold_links, read_links
    from treeway.formats.node_links import holds_node_links
    from treeway.formats.sentences import check_one_standard_input
    from treeway.metrics import links as metrics

    check_one_standard_input([links, gold])
    if trees or holds_node_links(gold, encoding):
        conventions = (from_one, target_first, gold_from_one, gold_target_first)
        if last or skip is not None or any(conventions):
            raise TreewayError("node links take only --trees; leave out the flags for word links")
        _score_node_links(links, gold, trees, encoding, as_json, quiet)
        return
    with console(quiet):
        found = read_links(links, None, encoding, from_one=from_one, target_first=target_first)
        wanted = read_gold_links(
            gold, encoding, from_one=gold_from_one, target_first=gold_target_first
        )
        if not len(wanted.possible.source):
            raise TreewayError(f"{name_of(gold)} has no links, so there is nothing to score")
        first = first_gold_pair(
            name_of(links), len(found), name_of(gold), wanted, last=last, skip=skip
        )
        pairs = [found[first + number] for number in range(len(wanted.sure))]
        scores = metrics.score_links(pairs, wanted)
        swapped = metrics.score_links(([(j, i) for i, j in pair] for pair in pairs), wanted)
        if swapped.error_rate < scores.error_rate:
            notice(
                f"with source and target exchanged the error rate is {swapped.error_rate:.2f}; "
                "see --links-target-first and --gold-target-first"
            )
    if as_json:
        print(json.dumps(asdict(scores)))
        return
    print(
        f"AER {scores.error_rate:.2f}  precision {scores.precision:.2f}  "
        f"recall {scores.recall:.2f}  F1 {scores.f1:.2f}"
    )
    print(
        f"    {scores.links:,} links in {scores.pairs:,} pairs, against {scores.sure:,} sure "
        f"of {scores.possible:,} possible"
    )


def _score_node_links(
    links: Path,
    gold: Path,
    trees: tuple[Path, Path] | None,
    encoding: str | None,
    as_json: bool,
    quiet: bool,
) -> None:
    from treeway.formats.node_links import read_gold_node_links, read_node_links, treebanks_of
    from treeway.formats.treebanks import read_treebanks
    from treeway.metrics.links import score_node_links

    with console(quiet):
        treebanks = read_treebanks(*trees, encoding) if trees else treebanks_of(gold, encoding)
        found = read_node_links(links, treebanks, encoding)
        wanted = read_gold_node_links(gold, treebanks, encoding)
    kinds = score_node_links(found, wanted, treebanks.corpus)
    if as_json:
        print(json.dumps({kind: asdict(scores) for kind, scores in kinds.items()}))
        return
    for kind, scores in kinds.items():
        if scores.links or scores.sure:
            print(
                f"{kind:8} precision {scores.precision:6.2f}  recall {scores.recall:6.2f}  "
                f"F1 {scores.f1:6.2f}  ({scores.links:,} links against {scores.sure:,})"
            )
    print(f"    in the {len(wanted):,} of {len(found):,} pairs that have gold links")


def compare(
    experiment: Annotated[
        Path, Argument(help="A TOML file that names data and systems, or a results.json to repeat.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="Where to write the results.")
    ],
    cache: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where finished stages are kept.", show_default="FOLDER/cache"),
    ] = None,
    json: Annotated[bool, Option("--json", help="Print results.json instead of tables.")] = False,
    metric: Annotated[
        list[str] | None, Option(metavar="NAME", help="Also score with this metric plugin.")
    ] = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Train several systems, score them, and test each against the first."""
    from treeway.comparison import run
    from treeway.comparison.results import as_json
    from treeway.parallel.isolation import isolated
    from treeway.parallel.workers import using_unchecked

    with console(quiet), using_unchecked(memory, scheduler) as check:
        isolated(check)  # A connection brings threads, after which this process could not fork.
        results = run.compare(
            experiment,
            output,
            cache=cache,
            plugins=plugin or (),
            encoding=encoding,
            jobs=jobs,
            seed=seed,
            metrics=metric or (),
        )
        report(f"Wrote {output / run.REPORT}\n")
    print(as_json(results) if json else f"{results}\n", end="")
    if failed := [(name, one.error) for name, one in results.systems.items() if one.error]:
        raise TreewayError("; ".join(f"the system {name!r} failed: {why}" for name, why in failed))
