"""A trained aligner as one file: a zip archive of `manifest.json` and the state as `.npy` arrays.

A trained tree aligner is an archive of such archives. Nothing is pickled, and the archive's
checksums show a file that was cut short or damaged.
"""

import json
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from numpy.lib.format import read_array, write_array

from treeway.corpus.arrays import Arrays
from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.text import Numbering
from treeway.errors import TreewayError
from treeway.files.atomic import replacing_file
from treeway.files.streams import FREE_BYTES, MAX_GROWTH, FilePath, is_standard_stream

FORMAT = "treeway-aligner"
VERSION = 2
"""Version 1 is read too. It differs only in the state of `agreement`, which knows both."""
TREE_FORMAT = "treeway-tree-aligner"
TREE_VERSION = 1
_MANIFEST = "manifest.json"
_BROKEN_ARCHIVE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_BROKEN_CONTENTS = (LookupError, TypeError, ValueError, OverflowError, SyntaxError, TokenError)


@dataclass(frozen=True, eq=False)
class TrainedAligner:
    """All that aligning new text takes. `origin` says where the aligner's plugin came from."""

    name: str
    origin: str
    options: Mapping[str, Any]
    source: Numbering
    target: Numbering
    state: Arrays


def write_trained_aligner(trained: TrainedAligner, path: FilePath) -> None:
    with archive_file(path) as file:
        file.write(archived(trained))


@contextmanager
def archive_file(path: FilePath) -> Iterator[BinaryIO]:
    """Open it before training, so that a wrong path is refused first."""
    if is_standard_stream(path) or Path(path).suffix.lower() in (".gz", ".bz2", ".xz"):
        raise TreewayError(f"an aligner cannot be saved as {path}; name a file such as aligner.zip")
    with replacing_file(path) as stream:
        yield stream.buffer


def archived(trained: TrainedAligner) -> bytes:
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "aligner": trained.name,
        "origin": trained.origin,
        "options": trained.options,
        "arrays": list(trained.state),
        "source": trained.source._asdict(),
        "target": trained.target._asdict(),
    }
    # A ZipInfo has a fixed date, so that the same aligner always gives the same bytes.
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        text = json.dumps(manifest, indent=1, default=str)
        archive.writestr(ZipInfo(_MANIFEST), text, ZIP_DEFLATED)
        for number, array in enumerate(trained.state.values()):
            with archive.open(ZipInfo(f"{number}.npy"), "w", force_zip64=True) as member:
                write_array(member, array, allow_pickle=False)
    return file.getvalue()


def read_trained_aligner(path: FilePath) -> TrainedAligner:
    with _opened(path, "aligner", "align") as archive:
        return _unarchived(archive, path)


@contextmanager
def _opened(path: FilePath, noun: str, command: str) -> Iterator[ZipFile]:
    """Whatever is wrong with the archive, while the block reads it, becomes one error."""
    with Path(path).open("rb") as file:
        try:
            with ZipFile(file) as archive:
                yield archive
        except (*_BROKEN_ARCHIVE, *_BROKEN_CONTENTS) as error:
            raise TreewayError(
                f"{path} is damaged or is not a saved {noun}; `treeway {command} --save` writes one"
            ) from error


def _checked_manifest(archive: ZipFile, path: FilePath, format_name: str, version: int) -> Any:
    members = archive.infolist()
    growth = sum(m.file_size - MAX_GROWTH * m.compress_size for m in members if m.compress_type)
    if growth > FREE_BYTES:
        raise BadZipFile("it unpacks to far more than any aligner does")
    if damaged := archive.testzip():
        raise BadZipFile(damaged)
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != format_name:
        raise ValueError(manifest["format"])
    if not 1 <= int(manifest["version"]) <= version:
        raise TreewayError(
            f"{path} has format version {manifest['version']}, but this Treeway reads up to "
            f"version {version}; upgrade Treeway or train the aligner again"
        )
    return manifest


def _unarchived(archive: ZipFile, path: FilePath) -> TrainedAligner:
    manifest = _checked_manifest(archive, path, FORMAT, VERSION)
    source, target = Numbering(**manifest["source"]), Numbering(**manifest["target"])
    for words in (*source, *target):
        if len({word for word in words if isinstance(word, str)}) != len(words):
            raise ValueError("a vocabulary must be distinct strings")
    state = {}
    for number, name in enumerate(manifest["arrays"]):
        with archive.open(f"{number}.npy") as member:
            state[name] = read_array(member, allow_pickle=False)
    options = dict(manifest["options"])
    aligner, origin = str(manifest["aligner"]), str(manifest["origin"])
    if not (aligner + origin).isprintable():
        raise ValueError("messages repeat these names")
    return TrainedAligner(aligner, origin, options, source, target, state)


@dataclass(frozen=True, eq=False)
class TrainedTreeAligner:
    """All that aligning new trees takes. `aligners` has the one called `name`, and its parts.

    There is no word aligner if the word links were given, or came from one that keeps nothing.
    """

    name: str
    aligners: Mapping[str, TrainedAligner]
    word_aligner: TrainedAligner | None
    counts: LinkCounts


def write_trained_tree_aligner(trained: TrainedTreeAligner, file: BinaryIO) -> None:
    counts = trained.counts
    source, target = Numbering(counts.source, [], []), Numbering(counts.target, [], [])
    members = {f"nodes{n}.zip": aligner for n, aligner in enumerate(trained.aligners.values())}
    manifest = {
        "format": TREE_FORMAT,
        "version": TREE_VERSION,
        "aligner": trained.name,
        "nodes": [*members],
    }
    members["lexicon.zip"] = TrainedAligner("lexicon", "", {}, source, target, counts.arrays())
    if trained.word_aligner:
        members["words.zip"] = trained.word_aligner
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        archive.writestr(ZipInfo(_MANIFEST), json.dumps(manifest, indent=1))
        for name, member in members.items():
            archive.writestr(ZipInfo(name), archived(member))
    file.write(content.getvalue())


def read_trained_tree_aligner(path: FilePath) -> TrainedTreeAligner:
    with _opened(path, "tree aligner", "align-trees") as archive:
        manifest = _checked_manifest(archive, path, TREE_FORMAT, TREE_VERSION)

        def member(name: str) -> TrainedAligner:
            with ZipFile(BytesIO(archive.read(name))) as inner:
                return _unarchived(inner, path)

        aligners = {aligner.name: aligner for aligner in map(member, manifest["nodes"])}
        lexicon = member("lexicon.zip")
        return TrainedTreeAligner(
            aligners[manifest["aligner"]].name,
            aligners,
            member("words.zip") if "words.zip" in archive.namelist() else None,
            LinkCounts.from_arrays(lexicon.source.words, lexicon.target.words, lexicon.state),
        )
