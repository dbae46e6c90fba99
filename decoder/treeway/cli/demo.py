"""`treeway demo`."""

from importlib.resources import as_file, files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from typer import Option

from treeway.cli import flags
from treeway.cli.console import console

_SHOWN = 5


def demo(
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="MODEL", help="Keep the model in this folder."),
    ] = None,
    jobs: flags.Jobs = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Train, translate and score on a small English-French corpus that comes with Treeway."""
    from treeway.formats.sentences import read_corpus
    from treeway.metrics.bleu import score
    from treeway.training.train_call import train

    with console(quiet), as_file(files("treeway.demo").joinpath("README.md")) as readme:
        data = readme.parent
        corpus, dev, test = (
            read_corpus(data / f"{part}.en.conllu", data / f"{part}.fr")
            for part in ("train", "dev", "test")
        )
        with TemporaryDirectory(prefix="treeway-") as scratch:
            model = output or Path(scratch, "model")
            translator = train(corpus, output=model, dev=dev, jobs=jobs, seed=seed)
            translations = translator.translate(test.source)

    references = [" ".join(sentence.words) for sentence in test.target]
    print(f"Trained on {len(corpus)} model-written pairs and tuned on {len(dev)}, from {data}\n")
    for number in range(_SHOWN):
        print(f"  English    {' '.join(test.source[number].words)}")
        print(f"  Treeway    {translations[number]}")
        print(f"  reference  {references[number]}\n")
    print(f"BLEU {score(translations, references).bleu:.1f} on {len(test)} unseen sentences")
