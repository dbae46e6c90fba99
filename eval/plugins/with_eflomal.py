"""eflomal (Östling and Tiedemann, 2016) as a Treeway aligner. It needs `pip install eflomal`."""

from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

import treeway


class Eflomal:
    """Gibbs sampling of an HMM with fertility, in both directions, on lower-cased text."""

    name = "eflomal"
    version = f"eflomal {metadata.version('eflomal')}"
    # It takes no seed and does not say that it is deterministic, so each seed runs it again.

    def __init__(self, symmetrise: treeway.Symmetrisation = "grow-diag-final-and") -> None:
        self.symmetrise = symmetrise

    def align(self, corpus: treeway.Corpus) -> treeway.Links:
        import eflomal

        with TemporaryDirectory() as scratch:
            files = [Path(scratch, name) for name in ("forward", "reverse")]
            eflomal.Aligner().align(_lines(corpus.source), _lines(corpus.target), *map(str, files))
            forward, reverse = map(_links, files)
        return treeway.symmetrise(forward, reverse, self.symmetrise)


def _lines(text: treeway.Text) -> list[str]:
    """A word of a tree may hold a blank, at which eflomal would cut it."""
    return [" ".join("_".join(word.split()) or "_" for word in one.words) for one in text]


def _links(file: Path) -> treeway.Links:
    pairs = ((link.split("-") for link in line.split()) for line in file.read_text().splitlines())
    return treeway.Links.from_lists([(int(i), int(j)) for i, j in pair] for pair in pairs)


@treeway.hookimpl
def treeway_word_aligners() -> list[type]:
    return [Eflomal]
