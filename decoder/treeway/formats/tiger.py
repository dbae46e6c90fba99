"""TIGER-XML: phrases that may be discontinuous, with labelled edges and an id for each node."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from unicodedata import normalize

from treeway.corpus.heads import headed_sentence
from treeway.corpus.phrases import NO_PHRASES, PhraseTree
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import NO_LABEL
from treeway.corpus.treebank import Treebank, TreeIds
from treeway.errors import TreewayError
from treeway.files.lines import Line, line_error
from treeway.files.xml_tags import DECLARATION, Tag, is_xml, parse_tags, quoted
from treeway.progress import notice

_NO_EDGE = "--"
_ADDED_ROOT = ""
"""The id of a root that the treebank lacks."""
_REPAIRS = {
    "unattached": "put {:,} unattached word(s) or phrase(s) under their sentence's root",
    "empty": "dropped {:,} phrase(s) without words",
    "shared": "kept only the first parent of {:,} node(s) with several",
}


def is_tiger(opening: Sequence[str]) -> bool:
    return is_xml(opening, "(sub)?corpus")


def parse_tiger(
    lines: Iterable[Line], name: str, surface: bool = False
) -> Iterator[tuple[int, Sentence]]:
    """Each sentence, after the number of its first line."""
    return ((number, sentence) for number, sentence, _ in parse_tiger_with_ids(lines, name))


def parse_tiger_with_ids(
    lines: Iterable[Line], name: str
) -> Iterator[tuple[int, Sentence, TreeIds]]:
    tags = parse_tags(lines, name)
    root = next(tags)
    if root.name not in ("corpus", "subcorpus"):
        problem = (
            f"this XML starts with <{root.name}>; a treebank in TIGER-XML starts with <corpus>"
        )
        raise line_error(name, root.line, problem)
    repairs: Counter[str] = Counter()
    for tag in tags:
        if tag.name == "s":
            graph = _Graph(name, tag, repairs)
            graph.read(tags)
            yield tag.line, *graph.sentence()
        elif tag.name == "subcorpus" and "external" in tag.attributes:
            raise line_error(name, tag.line, "a subcorpus is in another file; paste it in here")
    for repair, count in (+repairs).items():
        notice(f"{name}: {_REPAIRS[repair].format(count)}")


def format_tiger(treebank: Treebank) -> Iterator[str]:
    """The lines of a file, with their ends."""
    yield f'{DECLARATION}<corpus id="treebank">\n<body>\n'
    for sentence, (sentence_id, nodes) in zip(treebank.text, treebank.ids, strict=True):
        tree = sentence.phrases or NO_PHRASES
        ids, labels = [*map(quoted, nodes)], [*map(quoted, tree.labels)]
        root = f" root={ids[-1]}" if nodes and nodes[-1] else ""
        yield f"<s id={quoted(sentence_id)}>\n<graph{root}>\n<terminals>\n"
        for node, word in enumerate(sentence.words):
            yield f"  <t id={ids[node]} word={quoted(word)} pos={labels[node]}/>\n"
        yield "</terminals>\n<nonterminals>\n"
        for node, children in enumerate(tree.children()):
            if children and nodes[node]:
                yield f"  <nt id={ids[node]} cat={labels[node]}>\n"
                for child in children:
                    edge = quoted(tree.edges[child] if tree.edges else _NO_EDGE)
                    yield f"    <edge label={edge} idref={ids[child]}/>\n"
                yield "  </nt>\n"
        yield "</nonterminals>\n</graph>\n</s>\n"
    yield "</body>\n</corpus>\n"


@dataclass(eq=False)
class _Graph:
    """What stands in one `<s>`, by node id."""

    file_name: str
    opening: Tag
    repairs: Counter[str]
    root: str | None = None
    words: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    parents: dict[str, str] = field(default_factory=dict)
    edges: dict[str, str] = field(default_factory=dict)

    def read(self, tags: Iterator[Tag]) -> None:
        """Take the tags up to `</s>`. Secondary edges are no part of the tree."""
        phrase = None
        for tag in tags:
            if tag.name == "/s":
                return
            if tag.name == "t":
                word = tag.required("form" if "form" in tag.attributes else "word", self.file_name)
                self.words[self._add(tag, "pos")] = normalize("NFC", word)
            elif tag.name == "nt":
                phrase = self._add(tag, "cat")
            elif tag.name == "/nt":
                phrase = None
            elif tag.name == "edge" and phrase:
                child = tag.required("idref", self.file_name)
                self.repairs["shared"] += self.parents.setdefault(child, phrase) != phrase
                self.edges.setdefault(child, tag.attributes.get("label") or _NO_EDGE)
            elif tag.name == "graph":
                self.root = tag.attributes.get("root")
            elif tag.name == "s":
                raise self._error("has another <s> inside it; close it first")

    def sentence(self) -> tuple[Sentence, TreeIds]:
        sentence_id = self.opening.required("id", self.file_name)
        if unknown := [child for child in self.parents if child not in self.labels]:
            raise self._error(f"has an edge to {unknown[0]!r}, which is none of its nodes")
        if not self.words:
            return Sentence((), (), phrases=NO_PHRASES), TreeIds(sentence_id, ())
        nodes = [*self.words, *self._phrases()]
        numbers = {node: number for number, node in enumerate(nodes)}
        tree = PhraseTree(
            tuple(self.labels[node] for node in nodes),
            (*(numbers[self.parents[node]] for node in nodes[:-1]), -1),
            tuple(self.edges.get(node, _NO_EDGE) for node in nodes),
        )
        heads = {node for node, edge in enumerate(tree.edges) if edge.upper() in ("HD", "HEAD")}
        return headed_sentence(tuple(self.words.values()), tree, heads), TreeIds(sentence_id, nodes)

    def _add(self, tag: Tag, label: str) -> str:
        node = tag.required("id", self.file_name)
        if node in self.labels:
            raise self._error(f"has two nodes with the id {node!r}; rename one")
        self.labels[node] = tag.attributes.get(label) or NO_LABEL
        return node

    def _phrases(self) -> list[str]:
        """The phrases that hold words, under one root, in the order that brackets give them."""
        children: dict[str, list[str]] = {}
        first_words: dict[str, int] = {}
        tops: list[str] = []
        for position, node in enumerate(self.words):
            first_words[node] = position
            while node in self.parents and self.parents[node] not in children:
                children[self.parents[node]] = [node]
                node = self.parents[node]
                first_words[node] = position
            (children[self.parents[node]] if node in self.parents else tops).append(node)
        self.repairs["empty"] += len(self.labels) - len(self.words) - len(children)
        root = tops[0] if len(tops) == 1 else self.root
        if len(tops) != 1:
            if root is None or root not in tops or root in self.words:
                root = _ADDED_ROOT
                self.labels[root], children[root] = "VROOT", []
            unattached = [top for top in tops if top != root]
            self.repairs["unattached"] += len(unattached)
            self.parents |= dict.fromkeys(unattached, root)
            children[root] += unattached
        phrases, waiting = [], [root or _ADDED_ROOT]
        while waiting:
            if (node := waiting.pop()) in children:
                phrases.append(node)
                waiting += sorted(children[node], key=first_words.__getitem__, reverse=True)
        if len(phrases) < len(children):
            raise self._error("has a phrase that contains itself; remove an edge of the cycle")
        return phrases[::-1]

    def _error(self, problem: str) -> TreewayError:
        sentence = self.opening.attributes.get("id", "")
        return line_error(self.file_name, self.opening.line, f"the sentence {sentence} {problem}")
