"""`treeway train`, and its parts on their own: `extract`, `rules` and `lm`."""

from collections.abc import Collection
from pathlib import Path
from shutil import copyfileobj
from typing import TYPE_CHECKING, Annotated, TextIO

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console, working
from treeway.errors import TreewayError
from treeway.files.atomic import check_outputs, replacing_file
from treeway.files.streams import name_of
from treeway.host.options import parse_assignments
from treeway.progress import report, task

if TYPE_CHECKING:
    from treeway.grammar.table import RuleTable


def train(
    source: Annotated[
        Path, Argument(help="Source sentences, as trees or text; or a TMX, XLIFF or PO file.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The model's folder.")],
    target: flags.Target = None,
    more: Annotated[list[Path] | None, Argument(help="More TMX, XLIFF or PO files.")] = None,
    columns: flags.Columns = None,
    dev: Annotated[
        tuple[Path, Path] | None,
        Option(
            metavar="SOURCE TARGET",
            help="A development set to tune the weights on; or one TMX, XLIFF or PO file.",
        ),
    ] = None,
    system: Annotated[
        str, Option(metavar="NAME", help="auto, path, phrase, stsg, stssg or lin2004.")
    ] = "auto",
    raw: Annotated[
        tuple[str, str] | None,
        Option(
            metavar="SOURCE_LANG TARGET_LANG", help="The text is untokenised, as in --raw en fr."
        ),
    ] = None,
    tokeniser: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A tokeniser for the languages that it serves, with --raw."),
    ] = None,
    parser: flags.Parser = None,
    aligner: flags.Aligner = None,
    links: Annotated[
        Path | None, Option(metavar="FILE", help="Word links to use instead of an aligner.")
    ] = None,
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    drop_misaligned: Annotated[
        bool, Option("--drop-misaligned", help="Leave out pairs whose links are probably wrong.")
    ] = False,
    drop_worst: Annotated[
        float,
        Option(metavar="SHARE", help="Leave out this share of the pairs: those scored lowest."),
    ] = 0.0,
    extractor: Annotated[
        list[str] | None, Option(metavar="NAME", help="Extractors instead of the system's own.")
    ] = None,
    constraint: flags.Constraint = None,
    tree_aligner: flags.TreeAligner = None,
    node_links: flags.NodeLinks = None,
    phrase_table: Annotated[
        Path | None, Option(metavar="FILE", help="Your own phrases, such as a Moses table.")
    ] = None,
    feature: Annotated[list[str] | None, Option(metavar="NAME", help="Add a feature.")] = None,
    without: Annotated[
        list[str] | None, Option(metavar="NAME", help="Leave a feature out.")
    ] = None,
    lm: Annotated[
        Path | None, Option(metavar="FILE", help="Your own language model: ARPA or KenLM binary.")
    ] = None,
    monolingual: Annotated[
        Path | None,
        Option(metavar="FILE", help="Further target-language text, for a second language model."),
    ] = None,
    second_lm: Annotated[
        Path | None, Option(metavar="FILE", help="A second language model, ready-made.")
    ] = None,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="Keep finished stages here, for other runs too.")
    ] = None,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Learn a translation model from sentences and their translations."""
    from treeway.formats.links import LinksFile
    from treeway.training import train as training

    with working(quiet, memory, scheduler):
        # Beside a corpus in one file, a development set in two is plain text.
        dev_columns = columns if dev and (target or dev[0] == dev[1]) else None
        if columns and more:
            raise TreewayError("--columns takes one file, or one a side")
        first, second = flags.sides(source, target, columns, encoding)
        training.train(
            [source, target, *more] if target and more else first,
            None if more else second,
            output,
            dev=dev and flags.sides(*dev, dev_columns, encoding),
            system=system,
            raw=raw,
            tokeniser=tokeniser,
            parser=parser,
            aligner=aligner,
            links=links and LinksFile(links, links_from_one, links_target_first),
            drop_misaligned=drop_misaligned,
            drop_worst=drop_worst,
            extractor=extractor,
            constraint=constraint,
            tree_aligner=tree_aligner,
            node_links=node_links,
            phrase_table=phrase_table,
            features=feature or (),
            without=without or (),
            lm=lm,
            monolingual=monolingual,
            second_lm=second_lm,
            options=parse_assignments(assignments or ()),
            plugins=plugin or (),
            encoding=encoding,
            jobs=jobs,
            seed=seed,
            cache=cache,
        )
        report(f"Wrote the model to {output}")


def extract(
    source: Annotated[Path, Argument(help="Source sentences: trees, or plain text.")],
    target: Annotated[Path, Argument(help="Their translations, one for each.")],
    links: Annotated[Path, Argument(help="Word links, one line a pair.")],
    columns: flags.Columns = None,
    extractor: Annotated[
        str, Option(metavar="NAME", help="The extractor; `treeway plugins` lists them.")
    ] = "path",
    constraint: flags.Constraint = None,
    tree_aligner: flags.TreeAligner = None,
    node_links: flags.NodeLinks = None,
    form: flags.Format = flags.TableFormat.TREEWAY,
    output: flags.Output = Path("-"),
    links_from_one: flags.LinksFromOne = False,
    links_target_first: flags.LinksTargetFirst = False,
    assignments: flags.Assignments = None,
    plugin: flags.Plugins = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    quiet: flags.Quiet = False,
) -> None:
    """Extract and score rules, and write the table as text."""
    from treeway.formats.links import LinksFile
    from treeway.training.extracting import extract_rules

    check_outputs([output], [source, target, links, node_links, *(plugin or ())])
    with working(quiet, memory, scheduler), replacing_file(output) as out:
        table = extract_rules(
            *flags.sides(source, target, columns, encoding),
            LinksFile(links, links_from_one, links_target_first),
            extractor=extractor,
            constraint=constraint,
            tree_aligner=tree_aligner,
            node_links=node_links,
            options=parse_assignments(assignments or ()),
            plugins=plugin or (),
            encoding=encoding,
            jobs=jobs,
        )
        _write_tables([table], form, out)


def rules(
    model: flags.Model,
    form: flags.Format = flags.TableFormat.TREEWAY,
    output: flags.Output = Path("-"),
    encoding: flags.Encoding = None,
    quiet: flags.Quiet = False,
) -> None:
    """Write a model's rules as text, or convert a table."""
    from treeway.formats.rule_text import read_rules
    from treeway.model.folder import ModelFolder
    from treeway.model.manifest import read_manifest, verify

    check_outputs([output], [model])
    with console(quiet), replacing_file(output) as out:
        tables: Collection[RuleTable]
        if model.exists() and not model.is_dir():
            tables = read_rules(model, encoding).values()
        else:
            verify(read_manifest(model), model)
            tables = ModelFolder(model).read_tables().values()
        _write_tables(tables, form, out)


def _write_tables(tables: "Collection[RuleTable]", form: flags.TableFormat, out: TextIO) -> None:
    from treeway.formats.moses_table import write_phrases
    from treeway.formats.rule_text import write_rules

    if form is flags.TableFormat.TREEWAY:
        write_rules(tables, out)
    elif phrases := [table for table in tables if table.kind == "phrase"]:
        write_phrases(phrases[0], out)
    else:
        raise TreewayError("a Moses table holds phrases, and there are none among these rules")


def lm(
    text: Annotated[Path, Argument(help="Tokenised sentences, as text or CoNLL-U.")],
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            metavar="FILE.arpa",
            help="Compressed if it ends .gz, .bz2 or .xz; a KenLM binary if it ends .kenlm.",
        ),
    ],
    order: Annotated[int, Option(metavar="N", help="Longest n-gram, from 2 to 6.")] = 5,
    prune: Annotated[
        str,
        Option(
            metavar="COUNTS",
            help="Drop n-grams seen this often or less: a count for each order, the last for "
            "all higher ones, as in 0,0,1.",
            show_default="keep all",
        ),
    ] = "",
    escape: Annotated[
        bool, Option("--escape", help="Write words with Moses's escapes, as in its tables.")
    ] = False,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    memory: flags.Memory = None,
    scheduler: flags.Scheduler = None,
    quiet: flags.Quiet = False,
) -> None:
    """Estimate a modified Kneser-Ney language model and write it as ARPA or for KenLM."""
    from treeway.corpus.escapes import as_moses
    from treeway.formats.arpa import write_arpa
    from treeway.formats.sentences import read_text
    from treeway.lm.estimation import estimate
    from treeway.lm.probing import write_probing
    from treeway.lm.settings import LanguageModelSettings, parse_pruning
    from treeway.parallel.spill import scratch_folder

    settings = LanguageModelSettings(order, parse_pruning(prune))
    check_outputs([output], [text])
    with working(quiet, memory, scheduler), scratch_folder() as scratch:
        sentences = read_text(text, encoding, surface=True)
        if not len(sentences.ids):
            raise TreewayError(f"{name_of(text)} has no words to learn from; name another file")
        with task("Estimating the language model"):
            model = estimate(as_moses(sentences) if escape else sentences, settings, scratch, jobs)
        if output.suffix == ".kenlm":
            write_probing(model, scratch / "binary", jobs)
            with replacing_file(output) as out, (scratch / "binary").open("rb") as binary:
                copyfileobj(binary, out.buffer)
        else:
            write_arpa(model, output)
        for n, (count, discounts) in enumerate(zip(model.counts, model.discounts, strict=True), 1):
            shown = " ".join(f"{discount:.5f}" for discount in discounts)
            report(f"{n}-grams: {count:,}, with discounts {shown}")
