"""Uses models and saved aligners whose files were damaged and given the right checksums again.

Each must work, or be refused with one clear message. None may crash a kernel.

    python -m eval.fuzzing.models [--cases N] [--seed N] [--keep FOLDER] [NAME...]
"""

import hashlib
import json
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tarfile
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

import treeway
from eval.corpora import DEMO, ROOT
from eval.fuzzing.mutations import CLEAR, mutated, parse_arguments, report, verdict
from treeway.cli.training import rules
from treeway.host.aligners import learns
from treeway.host.registry import Kind, Registry
from treeway.model.systems import SYSTEMS

Step = Callable[[Path], object]

SECONDS_A_CASE = 5.0
_NUMBERS = [0, 1, -1, -2, 15, 16, 17, 255, 4095, 1 << 20, (1 << 31) - 1, -(1 << 31), 1 << 40]
_REALS = [0.0, -1.0, 1e-45, 3e38, -3e38, float("inf"), float("nan")]
_VALUES = [None, True, "", "x", "a\nb", "\ud800", [], [1], {}, {"x": 1}, 0, 1, -1, 1 << 40, *_REALS]
_NO_NETWORK = {"without": "network"}
VARIANTS: dict[str, dict[str, Any]] = {
    **{system: {"system": system} for system in SYSTEMS},
    "compact": {**_NO_NETWORK, "options": {"rules": {"compact_from": 1}}},
    "classes": {**_NO_NETWORK, "features": ["classes", "alignment-tree"]},
    "monolingual": {**_NO_NETWORK, "system": "phrase", "monolingual": DEMO / "dev.fr"},
    "pieces": {
        **_NO_NETWORK,
        "system": "phrase",
        "features": "varieties",
        "options": {"subwords": {"target": "bpe", "pieces": 60}, "search": {"backoff": True}},
    },
}
"""Arguments of `train`. The last four bring the files that only some corpora or flags give."""
STORED = {
    "version-1": (1, "auto"),
    "version-2": (2, "auto"),
    "mbr": (3, "mbr"),
    "unspaced": (3, "raw-zh"),
}
"""Models of tests/stored, by their format and their name there."""


def subjects(scratch: Path) -> Iterator[tuple[str, Step, Step]]:
    """Each name, with what stores the thing in a folder and what uses it from there."""
    corpus = treeway.read_corpus(DEMO / "train.en.conllu", DEMO / "train.fr").take(np.arange(40))
    trees, unseen = treeway.Corpus(corpus.source, corpus.source), np.arange(27, 33)

    def train(arguments: dict[str, Any], folder: Path) -> None:
        treeway.train(corpus.take(np.arange(30)), output=folder, jobs=1, **arguments)

    def copy(version: int, name: str, folder: Path) -> None:
        with tarfile.open(ROOT / f"tests/stored/format-{version}.tar.xz") as tar:
            tar.extractall(stored := scratch / f"format-{version}", filter="data")
        shutil.copytree(stored / name, folder, dirs_exist_ok=True)

    def translate(folder: Path) -> None:
        translator = treeway.load(folder)
        for sentence in corpus.source.take(unseen):
            "".join(each.text for each in translator.nbest(sentence, 3)).encode()
        rules(folder, output=Path(os.devnull), quiet=True)

    def translate_as_large(folder: Path) -> None:
        with patch("treeway.model.table_files_v1.SMALL_TABLE", 0):
            translate(folder)

    def translate_raw(folder: Path) -> None:
        seen = " ".join(corpus.source[0].words)
        treeway.load(folder).translate([seen, "The cat's tea, Zoë!", "乴乨乥乣乡乴"])

    def save(call: Callable[..., object], aligner: str, folder: Path) -> None:
        call(trees.take(np.arange(30)), aligner=aligner, save=folder / "saved.zip", jobs=1)

    def load(call: Callable[..., object], folder: Path) -> None:
        call(trees.take(unseen), load=folder / "saved.zip", jobs=1)

    for name, arguments in VARIANTS.items():
        yield name, partial(train, arguments), translate
    yield "raw", partial(train, {"system": "phrase", "raw": ("en", "fr")}), translate_raw
    for name, stored in STORED.items():
        yield name, partial(copy, *stored), translate_raw if name == "unspaced" else translate
    yield "version-1-large", partial(copy, *STORED["version-1"]), translate_as_large
    for entry in Registry().entries(Kind.WORD_ALIGNER):
        if learns(entry.cls):
            yield entry.name, partial(save, treeway.align, entry.name), partial(load, treeway.align)
    (gold := scratch / "gold").write_text("0-0 1-1 2-2\n" * 10 + "\n" * 20)
    yield (
        "agreement-gold",
        partial(save, partial(treeway.align, gold=gold), "agreement"),
        partial(load, treeway.align),
    )
    for name, given in [("maxent", None), ("boosted", gold)]:
        call = partial(treeway.align_trees, gold=given)
        yield name, partial(save, call, name), partial(load, treeway.align_trees)


def forged(name: str, content: bytes, rng: random.Random) -> bytes:
    """Mostly, the file keeps its format and only its meaning is damaged."""
    suffix = Path(name).suffix if rng.random() > 0.05 else ""
    if suffix == ".npy":
        np.save(file := BytesIO(), _array(np.load(BytesIO(content)), rng))
        return file.getvalue()
    if suffix == ".json":
        return json.dumps(_json(json.loads(content), rng)).encode()
    if suffix == ".zip":
        with ZipFile(BytesIO(content)) as old, ZipFile(file := BytesIO(), "w") as new:
            victim = rng.choice(old.namelist())
            for member in old.namelist():
                inner = old.read(member)
                new.writestr(member, forged(member, inner, rng) if member == victim else inner)
        return file.getvalue()
    start = rng.choice([0, rng.randrange(len(content))])
    return content[:start] + mutated(content[start : start + 200], rng) + content[start + 200 :]


def _array(array: NDArray[Any], rng: random.Random) -> NDArray[Any]:
    if not array.size or not array.ndim or array.dtype.kind == "U" or rng.random() < 0.25:
        rows = np.atleast_1d(array)
        shapes = [rows[:0], rows[:1], rows[:-1], rows[..., :-1], rows[::-1], rows[None], rows.T]
        types = [np.ones(array.shape, kind) for kind in (bool, np.int8, float, str)]
        return rng.choice([*shapes, *types, np.concatenate([rows, rows]), np.array(7, array.dtype)])
    flat = array.flatten()
    places = rng.sample(range(flat.size), max(1, int(flat.size * rng.choice([0, 0.02, 0.3, 1]))))
    if rng.random() < 0.3:
        flat[places] = flat[rng.sample(places, len(places))]
    elif rng.random() < 0.4 and array.dtype.kind in "iu":
        flat[places] += np.array(rng.choice([1, -1, 2, 16, -16])).astype(array.dtype)
    else:
        extremes = np.array(_REALS if array.dtype.kind == "f" else _NUMBERS)
        flat[places] = rng.choice(list(extremes.astype(array.dtype)))
    return flat.reshape(array.shape)


def _json(value: Any, rng: random.Random) -> Any:
    if not isinstance(value, dict | list) or not value or rng.random() < 0.1:
        return rng.choice(_VALUES)
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() > 0.2:
        value[key] = _json(value[key], rng)
    elif isinstance(value, list):
        del value[key:]
    else:
        del value[key]
    return value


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
    verdicts = {}
    with TemporaryDirectory() as scratch:
        for name, store, use in subjects(Path(scratch)):
            if name in (arguments.names or [name]):
                (sound := Path(arguments.keep or scratch, name)).mkdir(parents=True)
                store(sound)
                verdicts[name] = fuzz(sound, use, arguments.cases, arguments.seed)
    report("system or aligner", verdicts)


if __name__ == "__main__":
    main()
