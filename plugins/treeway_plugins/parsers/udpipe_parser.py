"""Parsing with UDPipe 1 (Straka and Straková 2017)."""

import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from treeway import Arrays, Sentence, TreewayError
from treeway_plugins.parsers.libraries import imported, tree_of

_SIGNATURE = b"\x12morphodita_parsito"
_TAGGER = "use_lemma=0;provide_lemma=0;use_xpostag=0;provide_xpostag=0;use_feats=0;provide_feats=0"
# A network a fifth the size of UDPipe's default, which is what keeps training to minutes.
_PARSER = (
    "hidden_layer=64;embedding_form=32;embedding_upostag=12;embedding_deprel=12;"
    "embedding_feats=0;structured_interval=0"
)


class UdpipeParser:
    """UDPipe, from a model file or trained on the corpus's trees. Needs the extra `udpipe`.

    Either way the state is the whole UDPipe model. `iterations` are the passes of training.
    """

    name = "udpipe"
    deterministic = True

    def __init__(self, model: str | None = None, iterations: int = 5) -> None:
        if iterations < 1:
            raise TreewayError("udpipe.iterations must be at least 1")
        self.model = model
        self.iterations = iterations
        self._model: Any = None

    def fit(self, trees: Sequence[Sentence]) -> Arrays:
        imported("ufal.udpipe", self.name)
        content = _read(Path(self.model)) if self.model else self._trained(trees)
        return {"model": np.frombuffer(content, np.uint8)}

    def load(self, state: Arrays) -> None:
        udpipe = imported("ufal.udpipe", self.name)
        with TemporaryDirectory() as folder:  # UDPipe loads from a file only.
            state["model"].tofile(file := Path(folder, "model.udpipe"))
            self._model = udpipe.Model.load(str(file))
        if self._model is None:
            raise TreewayError(f"{self.model or 'the stored UDPipe model'} is damaged")
        list(self.parse([Sentence(["a"])]))  # A model may lack its tagger or its parser.

    def parse(self, sentences: Sequence[Sentence]) -> Iterator[Sentence]:
        udpipe = imported("ufal.udpipe", self.name)
        for sentence in sentences:
            parsed, error = udpipe.Sentence(), udpipe.ProcessingError()
            for word in sentence.words:
                parsed.addWord(word)
            for step in (self._model.tag, self._model.parse):
                if not step(parsed, udpipe.Model.DEFAULT, error):
                    raise TreewayError(f"the UDPipe model cannot parse: {error.message}")
            # The first word is UDPipe's own root. Tags are chosen as in reading CoNLL-U.
            words = list(parsed.words)[1:]
            rows = [
                (word.head - 1, word.xpostag.strip("_") or word.upostag, word.deprel)
                for word in words
            ]
            yield tree_of(sentence.words, rows, [word.upostag for word in words])

    def _trained(self, trees: Sequence[Sentence]) -> bytes:
        """In a process of its own, since the library is deaf to Ctrl-C and prints at length."""
        if not trees:
            raise TreewayError(
                "the parser 'udpipe' has no trees to learn from; train on a source side in "
                "CoNLL-U, or give --set udpipe.model=FILE"
            )
        options = [f"{fixed};iterations={self.iterations}" for fixed in (_TAGGER, _PARSER)]
        done = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("udpipe_training.py"), *options],
            input="".join(map(_conllu, trees)).encode(),
            capture_output=True,
        )
        if done.returncode:
            reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise TreewayError(f"UDPipe could not learn from these trees: {reason}")
        return done.stdout


def _read(path: Path) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise TreewayError(f"udpipe.model: {path} cannot be read: {error.strerror}") from None
    if not content.startswith(_SIGNATURE):
        raise TreewayError(f"{path} is not a model of UDPipe 1; such files end in .udpipe")
    return content


def _conllu(tree: Sentence) -> str:
    """UDPipe wants the relation `root` at the root and nowhere else, and no space in a label."""
    assert tree.heads is not None
    lines = []
    for at, (word, head) in enumerate(zip(tree.words, tree.heads, strict=True)):
        tag, relation = (
            "-".join(column[at].split()) if column and column[at] != "_" else blank
            for column, blank in ((tree.tags, "X"), (tree.relations, "dep"))
        )
        relation = "root" if head < 0 else "dep" if relation == "root" else relation
        lines.append(f"{at + 1}\t{word}\t_\t{tag}\t_\t_\t{head + 1}\t{relation}\t_\t_\n")
    return "".join(lines) + "\n"
