"""`treeway explain` and `draw`."""

import os
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console, working
from treeway.cli.selection import parse_selection, selected
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.files.streams import is_pipe, name_of, standard_output
from treeway.host.options import parse_assignments

if TYPE_CHECKING:
    from treeway.corpus.links import Links
    from treeway.corpus.parallel import Corpus
    from treeway.corpus.sentence import Sentence
    from treeway.formats.links import LinksFile
    from treeway.reports.explanation.accounts import Account

PAGE_LIMIT = 200
"""A page shows this many unless others are asked for. More would make a browser slow."""


def explain(
    model: flags.Model,
    input: Annotated[Path, Argument(help="The sentences.", show_default="stdin")] = Path("-"),
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PAGE.html", help="Write a page; or one .svg picture."),
    ] = None,
    only: flags.Only = None,
    runners_up: Annotated[
        int, Option(min=0, max=100, metavar="N", help="How many other translations to show.")
    ] = 4,
    search: flags.Pruning = flags.Search.BEST,
    glossary: flags.Glossary = None,
    parser: flags.Parser = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.UnusedSeed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Show the rule and the scores behind each word of a translation, and the runners-up."""
    from treeway.parallel.workers import parallel_map
    from treeway.reports.explanation.explain import account_of
    from treeway.reports.explanation.page import as_page, derivation_picture
    from treeway.reports.explanation.terminal import as_text
    from treeway.translation.loading import load
    from treeway.translation.postprocessing import notice_remembered
    from treeway.translation.translator import read_input

    def account(numbered: tuple[int, "Sentence"]) -> "Account":
        return account_of(translator, *numbered, runners_up)

    def accounts() -> "Iterator[Account]":
        remembered = []
        for each in parallel_map(account, sentences, jobs):
            remembered.append(bool(each.remembered))
            yield each
        notice_remembered(sum(remembered), len(remembered), name_of(input))

    if output:
        _check_suffix(output)
        check_outputs([output], [model, input, glossary, *(plugin or ())])
    options, selection = parse_assignments(assignments or ()), parse_selection(only)
    if jobs is None and is_pipe(input):
        jobs = 1  # Whoever writes to us may be waiting for each answer.
    with (
        working(quiet, memory, scheduler),
        replacing_file(output or "-") as out,
    ):
        translator = load(
            model,
            search=search.value,
            glossary=glossary,
            parser=parser,
            options=options,
            plugins=plugin or (),
            encoding=encoding,
        )
        limit = PAGE_LIMIT if output and output.suffix.lower() != ".svg" else None
        sentences = selected(read_input(translator, input, encoding), selection, limit)
        if output is None:
            coloured = standard_output().isatty() and not os.environ.get("NO_COLOR")
            for each in accounts():
                print(as_text(each, coloured=coloured), file=out, flush=True)
        elif limit:
            out.write(as_page(list(accounts())))
        elif (first := next(sentences, None)) and not next(sentences, None):
            print(derivation_picture(account(first).derivation).svg, file=out)
        else:
            raise TreewayError("an SVG file holds one sentence; choose it, as in --only 1")


class Kind(StrEnum):
    WORDS = "words"
    NODES = "nodes"
    ALIGNMENT_TREE = "alignment-tree"


_CAPTIONS = {
    Kind.WORDS: ("Word links", "The source stands above the target. Words with no link are paler."),
    Kind.NODES: (
        "Node links",
        "Curves join linked words, and other linked nodes share a number. "
        "Against gold links, 2! is wrong and (3) was missed.",
    ),
    Kind.ALIGNMENT_TREE: (
        "Alignment trees",
        "N keeps the order of its parts, R reverses it, and digits give another order. "
        "A leaf shows its place in the target.",
    ),
}


def draw(
    files: Annotated[
        list[Path], Argument(help="SOURCE TARGET LINKS; or one file with both sides, and LINKS.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A page; or, as .svg, one picture.")
    ],
    kind: Annotated[Kind, Option(help="What to draw.")] = Kind.WORDS,
    only: flags.Only = None,
    gold: Annotated[
        Path | None, Option(metavar="FILE", help="Mark links as right, wrong or missed.")
    ] = None,
    last: flags.Last = False,
    from_one: flags.LinksFromOne = False,
    target_first: flags.LinksTargetFirst = False,
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Draw word links, node links or alignment trees."""
    from treeway.formats.links import LinksFile
    from treeway.formats.sentences import check_one_standard_input
    from treeway.reports.page import render
    from treeway.reports.pictures.links import draw as picture_of

    if len(files) not in (2, 3):
        raise TreewayError("give SOURCE TARGET LINKS, or one file with both sides and LINKS")
    _check_suffix(output)
    if kind is Kind.NODES and (from_one or target_first):
        raise TreewayError("--links-from-one and --links-target-first are for word links")
    check_outputs([output], [*files, gold])
    check_one_standard_input(filter(None, [*files, gold]))
    selection, sides = parse_selection(only), (files[0], files[1] if len(files) == 3 else None)
    with console(quiet), replacing_file(output) as out:
        if kind is Kind.NODES:
            corpus, links, sure, possible = _node_links(sides, files[-1], gold, encoding)
        else:
            file = LinksFile(files[-1], from_one, target_first)
            corpus, links, sure, possible = _word_links(sides, file, gold, encoding)
        if gold and len(sure) != len(corpus) and not (last and len(sure) < len(corpus)):
            sizes = f"{gold} has {len(sure):,} lines, but there are {len(corpus):,} pairs"
            raise TreewayError(f"{sizes}; if it is for the last of them, give --last")
        is_svg = output.suffix.lower() == ".svg"
        numbers = [
            n for _, n in selected(range(len(corpus)), selection, None if is_svg else PAGE_LIMIT)
        ]
        if is_svg and len(numbers) != 1:
            raise TreewayError("an SVG file holds one pair; choose it, as in --only 1")
        pictures = []
        for n in numbers:
            line = n - (len(corpus) - len(sure))  # In the gold, which is for the last pairs.
            has_gold = line >= 0 and bool(possible[line])
            marks = {"gold": sure[line], "possible": possible[line]} if has_gold else {}
            pictures.append((n + 1, picture_of(corpus[n], links[n], kind.value, **marks)))
        title, key = _CAPTIONS[kind]
        page = render("pictures.html", title=title, key=key, pictures=pictures)
        out.write(pictures[0][1].svg + "\n" if is_svg else page)


def _check_suffix(output: Path) -> None:
    if output.suffix.lower() in (".png", ".pdf", ".jpg", ".jpeg", ".txt", ".json"):
        raise TreewayError(f"-o writes .html or .svg, not {output.suffix}")


def _word_links(
    sides: tuple[Path, Path | None], file: "LinksFile", gold: Path | None, encoding: str | None
) -> tuple["Corpus", "Links", "Links", "Links"]:
    from treeway.corpus.links import Links
    from treeway.formats.links import given_links, read_gold_links
    from treeway.formats.sentences import read_corpus

    corpus, none = read_corpus(*sides, encoding, surface_target=True), Links.from_lists([])
    sure, possible = read_gold_links(gold, encoding) if gold else (none, none)
    return corpus, given_links(file, corpus, encoding), sure, possible


def _node_links(
    sides: tuple[Path, Path | None], file: Path, gold: Path | None, encoding: str | None
) -> tuple["Corpus", "Links", "Links", "Links"]:
    from treeway.corpus.links import Links
    from treeway.formats.node_links import read_node_links
    from treeway.formats.treebanks import read_treebanks

    treebanks = read_treebanks(*sides, encoding)
    right = read_node_links(gold, treebanks, encoding) if gold else Links.from_lists([])
    return treebanks.corpus, read_node_links(file, treebanks, encoding), right, right
