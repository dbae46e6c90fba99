"""A trained tree aligner as one file: a zip archive of saved aligners. Nothing is pickled."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from typing import BinaryIO
from zipfile import ZipFile, ZipInfo

from treeway.corpus.link_counts import LinkCounts
from treeway.corpus.text import Numbering
from treeway.files.streams import FilePath
from treeway.formats.trained_aligner import (
    TrainedAligner,
    archived,
    checked_manifest,
    opened_archive,
    unarchived,
)

FORMAT = "treeway-tree-aligner"
VERSION = 1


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
    manifest = {"format": FORMAT, "version": VERSION, "aligner": trained.name, "nodes": [*members]}
    members["lexicon.zip"] = TrainedAligner("lexicon", "", {}, source, target, counts.arrays())
    if trained.word_aligner:
        members["words.zip"] = trained.word_aligner
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        archive.writestr(ZipInfo("manifest.json"), json.dumps(manifest, indent=1))
        for name, member in members.items():
            archive.writestr(ZipInfo(name), archived(member))
    file.write(content.getvalue())


def read_trained_tree_aligner(path: FilePath) -> TrainedTreeAligner:
    with opened_archive(path, "tree aligner", "align-trees") as archive:
        manifest = checked_manifest(archive, path, FORMAT, VERSION)

        def member(name: str) -> TrainedAligner:
            with ZipFile(BytesIO(archive.read(name))) as inner:
                return unarchived(inner, path)

        aligners = {aligner.name: aligner for aligner in map(member, manifest["nodes"])}
        lexicon = member("lexicon.zip")
        return TrainedTreeAligner(
            aligners[manifest["aligner"]].name,
            aligners,
            member("words.zip") if "words.zip" in archive.namelist() else None,
            LinkCounts.from_arrays(lexicon.source.words, lexicon.target.words, lexicon.state),
        )
