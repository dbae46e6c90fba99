"""The commands, grouped by what a user wants to do, each with its summary and an example."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, NamedTuple

from typer import Exit, Option, Typer

from treeway.cli import (
    alignment,
    data,
    plugins,
    reordering,
    reports,
    scoring,
    serving,
    training,
    translation,
    tuning,
)
from treeway.cli.commands import Command, DevCommand, Group


class Entry(NamedTuple):
    command: Callable[..., None] | Typer
    summary: str
    """It must fit a line of the help."""
    example: str
    """It begins with the command's name."""
    cls: type[Command] = Command

    @property
    def name(self) -> str:
        return self.example.split()[0]


SECTIONS = {
    "Translate": [
        Entry(data.demo, "Try it all on a small English-French corpus.", "demo -o demo"),
        Entry(
            training.train,
            "Learn a model from sentences and their translations.",
            "train train.en train.fr --raw en fr --dev dev.en dev.fr -o model",
            DevCommand,
        ),
        Entry(
            translation.translate,
            "Translate sentences, or fill a catalogue's gaps.",
            "translate model test.en -o test.out",
        ),
        Entry(serving.serve, "Translate for other programs, over HTTP.", "serve model --port 5000"),
    ],
    "Judge and improve a model": [
        Entry(scoring.score, "Score translations with BLEU and chrF.", "score test.out test.fr"),
        Entry(
            scoring.compare,
            "Train several systems and test their differences.",
            "compare experiment.toml -o results",
        ),
        Entry(
            reports.explain,
            "Show the rule behind each word of a translation.",
            "explain model test.en --only 4",
        ),
        Entry(
            tuning.tune,
            "Tune a stored model on a new development set.",
            "tune model --dev new.en new.fr -o new-model",
            DevCommand,
        ),
        Entry(
            tuning.weights,
            "Show or set a model's weights.",
            "weights model --set language-model.log10=5",
        ),
    ],
    "Align words and trees": [
        Entry(
            alignment.align,
            "Link the words of sentence pairs, and find bad pairs.",
            "align train.en train.fr --scores train.scores -o train.links",
        ),
        Entry(
            alignment.align_trees,
            "Link the nodes of pairs of parse trees.",
            "align-trees de.xml es.xml --format sta -o links.xml",
        ),
        Entry(
            alignment.symmetrise,
            "Combine another aligner's two directions.",
            "symmetrise forward.links reverse.links --method intersection",
        ),
        Entry(
            scoring.score_links,
            "Score word links or node links against gold links.",
            "score-links train.links test.gold --last",
        ),
        Entry(
            reports.draw,
            "Draw word links, node links or alignment trees.",
            "draw train.en train.fr train.links --only 1-20 -o links.html",
        ),
        Entry(
            reordering.alignment_trees,
            "Show how each pair is reordered.",
            "alignment-trees train.links --summary",
        ),
        Entry(
            reordering.classifier_app,
            "Tell language pairs apart by their word links.",
            "classifier predict pairs.json new.links",
        ),
    ],
    "Make one part": [
        Entry(data.data, "Download the Multi30k corpus.", "data data"),
        Entry(
            translation.parse,
            "Give sentences their dependency trees.",
            "parse test.en --raw en -o test.en.conllu",
        ),
        Entry(
            training.extract,
            "Extract and score a table of rules.",
            "extract train.en train.fr train.links --extractor phrase -o phrases.rules",
        ),
        Entry(
            training.rules,
            "Write a model's rules as text, or convert a table.",
            "rules model --format moses -o phrase-table.gz",
        ),
        Entry(training.lm, "Estimate a language model.", "lm train.fr --order 4 -o fr.arpa"),
    ],
    "Extend": [
        Entry(plugins.app, "List the plugins; start a new one, or check one.", "plugins new dice"),
    ],
}


def app_for(arguments: Sequence[str]) -> Typer:
    """With only the command that they name, if they name one: typer is slow to build them all."""
    app = Typer(
        cls=Group,
        help="Syntax-based statistical machine translation.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    every = [(title, entry) for title, entries in SECTIONS.items() for entry in entries]
    named = [(title, entry) for title, entry in every if entry.name in arguments[:1]]
    for title, entry in named or every:
        shown: dict[str, Any] = {
            "short_help": entry.summary,
            "epilog": entry.example,
            "rich_help_panel": title,
        }
        if isinstance(entry.command, Typer):
            app.add_typer(entry.command, name=entry.name, **shown)
        else:
            app.command(entry.name, cls=entry.cls, **shown)(entry.command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"treeway {version('treeway')}")
        raise Exit


def _root(
    version: Annotated[
        bool,
        Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


app = app_for(())
