"""Node links in the XML of the Stockholm TreeAligner, which names nodes by their treebanks' ids."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import PureWindowsPath

from treeway.corpus.links import Link, Links
from treeway.corpus.treebank import ParallelTreebank, Treebank
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error
from treeway.files.xml_tags import DECLARATION, Tag, is_xml, parse_tags, quoted


@dataclass(frozen=True)
class StockholmLinks:
    """`files` has each treebank's file name under its id; an alignment is its `<node>` tags."""

    name: str
    files: dict[str, str]
    alignments: list[tuple[Tag, list[Tag]]]

    def resolve(self, treebanks: ParallelTreebank) -> Links:
        """The links between node numbers. The file may list the target treebank first."""
        first, second = self.files
        source, target = treebanks.source, treebanks.target
        if self._fit(second, source) + self._fit(first, target) > (
            self._fit(first, source) + self._fit(second, target)
        ):
            first, second = second, first
        links: list[list[Link]] = [[] for _ in source.ids]
        for alignment, nodes in self.alignments:
            sources, targets = (
                self._places(nodes, first, source),
                self._places(nodes, second, target),
            )
            if not sources or not targets or len(sources) + len(targets) < len(nodes):
                problem = f"a link must join nodes of the treebanks {first!r} and {second!r}"
                raise line_error(self.name, alignment.line, problem)
            for (number, i), (other, j) in product(sources, targets):
                if number != other:
                    raise line_error(
                        self.name,
                        alignment.line,
                        f"a link joins {source.describe(number)} to {target.describe(other)}; "
                        "the treebanks must pair up one to one, in order",
                    )
                links[number].append((i, j))
        return Links.from_lists(links)

    def _fit(self, treebank_id: str, treebank: Treebank) -> int:
        """How many of the nodes under this id the treebank has; its file's name breaks ties."""
        nodes = (node.attributes for _, nodes in self.alignments for node in nodes)
        ids = [node.get("node_id") for node in nodes if node.get("treebank_id") == treebank_id]
        named = PureWindowsPath(self.files[treebank_id]).name == PureWindowsPath(treebank.name).name
        return sum(node_id in treebank.places for node_id in ids) + named

    def _places(self, nodes: list[Tag], side: str, treebank: Treebank) -> list[tuple[int, int]]:
        places = []
        for node in nodes:
            if node.required("treebank_id", self.name) == side:
                node_id = node.required("node_id", self.name)
                if node_id not in treebank.places:
                    raise line_error(self.name, node.line, _unknown(node_id, treebank))
                places.append(treebank.places[node_id])
        return places


def is_stockholm(opening: Sequence[str]) -> bool:
    return is_xml(opening, "treealign")


def parse_stockholm(lines: Iterable[Line], name: str) -> StockholmLinks:
    """Links of every type count alike, `good` and `fuzzy` too."""
    files: dict[str, str] = {}
    alignments: list[tuple[Tag, list[Tag]]] = []
    for tag in parse_tags(lines, name):
        if tag.name == "treebank":
            files[tag.required("id", name)] = tag.attributes.get("filename", "")
        elif tag.name == "align":
            alignments.append((tag, []))
        elif tag.name == "node" and alignments:
            alignments[-1][1].append(tag)
    if len(files) != 2:
        raise TreewayError(
            f"{name} lists {len(files)} treebanks; links in Stockholm TreeAligner XML need two"
        )
    return StockholmLinks(name, files, alignments)


def format_stockholm(
    treebanks: ParallelTreebank, links: Links, files: Sequence[str]
) -> Iterator[str]:
    """The lines of a file, with their ends. A root that its treebank lacks gets no link."""
    yield f'{DECLARATION}<treealign version="2" subversion="3">\n  <head>\n    <treebanks>\n'
    for side, file in zip(("source", "target"), files, strict=True):
        yield f'      <treebank id="{side}" filename={quoted(file)}/>\n'
    yield (
        "    </treebanks>\n    <alignment-features>\n"
        '      <alignment-feature color="#33e533" name="good">Exact alignment</alignment-feature>\n'
        "    </alignment-features>\n  </head>\n  <alignments>\n"
    )
    for source, target, pair in zip(treebanks.source.ids, treebanks.target.ids, links, strict=True):
        for i, j in pair:
            if source.nodes[i] and target.nodes[j]:
                yield (
                    '    <align type="good" author="Treeway">\n'
                    f'      <node treebank_id="source" node_id={quoted(source.nodes[i])}/>\n'
                    f'      <node treebank_id="target" node_id={quoted(target.nodes[j])}/>\n'
                    "    </align>\n"
                )
    yield "  </alignments>\n</treealign>\n"


def _unknown(node_id: str, treebank: Treebank) -> str:
    sentences = [ids.sentence for ids in treebank.ids]
    sentence = node_id.rpartition("_")[0]
    place = treebank.describe(sentences.index(sentence)) if sentence in sentences else treebank.name
    return f"{place} has no node {node_id[:60]!r}; were the links made for these treebanks?"
