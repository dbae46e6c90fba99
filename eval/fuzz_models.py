"""Uses models and saved aligners whose files were damaged and given the right checksums again.

Each must work, or be refused with one clear message. None may crash a kernel.

    python eval/fuzz_models.py [--cases N] [--seed N] [--keep FOLDER] [NAME...]
"""

import hashlib
import json
import multiprocessing
import os
import random
import shutil
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

import treeway
from forgeries import forged
from measuring import table_header, table_row
from mutations import CLEAR, parse_arguments, verdict
from treeway.cli.rules import rules
from treeway.host.aligner_checks import learns
from treeway.host.registry import Kind, Registry
from treeway.model.systems import SYSTEMS

Step = Callable[[Path], object]

DEMO = Path(treeway.__file__).parent / "demo"
SECONDS_A_CASE = 5.0


def subjects(scratch: Path) -> Iterator[tuple[str, Step, Step]]:
    """Each name, with what stores the thing in a folder and what uses it from there."""
    corpus = treeway.read_corpus(DEMO / "train.en.conllu", DEMO / "train.fr").take(np.arange(40))
    trees, unseen = treeway.Corpus(corpus.source, corpus.source), np.arange(27, 33)

    def train(system: str, folder: Path) -> None:
        treeway.train(corpus.take(np.arange(30)), output=folder, system=system, jobs=1)

    def translate(folder: Path) -> None:
        translator = treeway.load(folder)
        for sentence in corpus.source.take(unseen):
            "".join(each.text for each in translator.nbest(sentence, 3)).encode()
        rules(folder, output=Path(os.devnull), quiet=True)

    def translate_as_large(folder: Path) -> None:
        with patch("treeway.model.table_files.SMALL_TABLE", 0):
            translate(folder)

    def train_raw(folder: Path) -> None:
        treeway.train(corpus, output=folder, system="phrase", raw=("en", "fr"), jobs=1)

    def save(call: Callable[..., object], aligner: str, folder: Path) -> None:
        call(trees.take(np.arange(30)), aligner=aligner, save=folder / "saved.zip", jobs=1)

    def load(call: Callable[..., object], folder: Path) -> None:
        call(trees.take(unseen), load=folder / "saved.zip", jobs=1)

    for system in SYSTEMS:
        yield system, partial(train, system), translate
    yield "large-tables", partial(train, "auto"), translate_as_large
    yield "raw", train_raw, lambda folder: treeway.load(folder).translate("The cat's tea, Zoë!")
    for entry in Registry().entries(Kind.WORD_ALIGNER):
        if learns(entry.cls):
            yield entry.name, partial(save, treeway.align, entry.name), partial(load, treeway.align)
    (gold := scratch / "gold").write_text("0-0 1-1 2-2\n" * 10 + "\n" * 20)
    for name, given in [("maxent", None), ("boosted", gold)]:
        call = partial(treeway.align_trees, gold=given)
        yield name, partial(save, call, name), partial(load, treeway.align_trees)


def forge(folder: Path, rng: random.Random) -> str:
    """Damage one file, and return its name."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    file = rng.choice([path for path in files if path.name != "aligner.zip"])
    name, manifest = file.relative_to(folder).as_posix(), folder / "manifest.json"
    with np.errstate(all="ignore"):
        file.write_bytes(forged(name, file.read_bytes(), rng))
    if manifest.exists() and file != manifest:
        record = json.loads(manifest.read_bytes())
        record["checksums"][name] = hashlib.sha256(file.read_bytes()).hexdigest()
        manifest.write_text(json.dumps(record))
    return name


def verdict_apart(action: Callable[[], object]) -> str:
    """In a process of its own, which a kernel that never returns or that crashes takes along."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(
        target=lambda: theirs.send(verdict(action, SECONDS_A_CASE))
    )
    process.start()
    process.join(10 * SECONDS_A_CASE)
    process.kill()
    process.join()
    code = process.exitcode or 0
    return str(ours.recv()) if ours.poll() else signal.strsignal(abs(code)) or f"status {code}"


def fuzz(sound: Path, use: Step, cases: int, seed: int) -> Counter[str]:
    """How often each verdict came. The first folder with each fault is kept beside `sound`."""
    use(sound)
    rng, verdicts = random.Random(seed), Counter[str]()
    for case in range(cases):
        folder = shutil.copytree(sound, sound.with_name(f"{sound.name}-{case}"))
        damaged = forge(folder, rng)
        verdicts[found := verdict_apart(partial(use, folder))] += 1
        if found not in CLEAR and verdicts[found] == 1:
            print(f"{folder.name}/{damaged}: {found}", file=sys.stderr)
        else:
            shutil.rmtree(folder)
    return verdicts


def main() -> None:
    arguments = parse_arguments(__doc__, cases=200)
    faults = 0
    table_header("system or aligner", *CLEAR, "faults")
    with TemporaryDirectory() as scratch:
        for name, store, use in subjects(Path(scratch)):
            if name in (arguments.names or [name]):
                (sound := Path(arguments.keep or scratch, name)).mkdir(parents=True)
                store(sound)
                verdicts = fuzz(sound, use, arguments.cases, arguments.seed)
                clear = [verdicts.pop(kind, 0) for kind in CLEAR]
                table_row(name, *(f"{count:,}" for count in (*clear, verdicts.total())))
                faults += verdicts.total()
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
