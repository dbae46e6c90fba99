"""`treeway demo` and `data`."""

from importlib.resources import as_file, files
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from treeway.cli import flags
from treeway.cli.console import console
from treeway.errors import TreewayError
from treeway.progress import report

_SHOWN = 5


def demo(
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="MODEL", help="Keep the model in this folder."),
    ] = None,
    data: Annotated[
        Path | None, Option(metavar="FOLDER", help="Only copy the corpus into this folder.")
    ] = None,
    jobs: flags.Jobs = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Train, translate and score on a small English-French corpus that comes with Treeway."""
    if data is not None:
        if output is not None:
            raise TreewayError("--data trains no model; leave out -o")
        _copy_corpus(data)
        return
    from treeway.formats.sentences import read_corpus
    from treeway.metrics.bleu import score
    from treeway.parallel.spill import scratch_folder
    from treeway.training.train import train

    with console(quiet), as_file(files("treeway.demo").joinpath("README.md")) as readme:
        home = readme.parent
        corpus, dev, test = (
            read_corpus(home / f"{part}.en.conllu", home / f"{part}.fr")
            for part in ("train", "dev", "test")
        )
        with scratch_folder() as scratch:
            model = output or scratch / "model"
            translator = train(corpus, output=model, dev=dev, jobs=jobs, seed=seed)
            translations = translator.translate(test.source)
            del translator  # Windows cannot remove the model while its files are open.

    references = [" ".join(sentence.words) for sentence in test.target]
    print(f"Trained on {len(corpus)} model-written pairs and tuned on {len(dev)}, from {home}\n")
    for number in range(_SHOWN):
        print(f"  English    {' '.join(test.source[number].words)}")
        print(f"  Treeway    {translations[number]}")
        print(f"  reference  {references[number]}\n")
    print(f"BLEU {score(translations, references).bleu:.1f} on {len(test)} unseen sentences")


def _copy_corpus(folder: Path) -> None:
    contents = {
        folder / file.name: file.read_bytes()
        for file in files("treeway.demo").iterdir()
        if file.name.endswith((".conllu", ".fr"))
    }
    for path, content in contents.items():
        if path.exists() and path.read_bytes() != content:
            raise TreewayError(f"{path} exists already; give --data another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in sorted(contents.items()):
        path.write_bytes(content)
        print(path)


def data(
    folder: Annotated[Path, Argument(help="The corpus goes into multi30k/ in this folder.")],
    url: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="A mirror of its repository.", show_default="GitHub"),
    ] = None,
    quiet: flags.Quiet = False,
) -> None:
    """Download the Multi30k corpus, check it, and show its terms."""
    from treeway.datasets import multi30k
    from treeway.datasets.download import fetch

    print(multi30k.TERMS, end="", flush=True)
    with console(quiet):
        new = fetch(multi30k.FILES, multi30k.URL if url is None else url, folder / "multi30k")
        report(f"{folder / 'multi30k'} has all {len(multi30k.FILES)} files; {new} are new")
