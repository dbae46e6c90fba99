"""The two sides of a path rule as text.

Connect (prep to (pobj controller)) ||| [1 Branchez] sur [2] [3 contrôleur]
"""

from dataclasses import replace

from treeway.corpus.sentence import ROOT
from treeway.errors import TreewayError
from treeway.formats.rule_tokens import escaped, plain
from treeway.grammar.rules import MAX_PATH_NODES, PathNode, PathRule


def format_path_rule(rule: PathRule) -> str:
    """The source and the target side."""
    top = next(place for place, node in enumerate(rule.nodes) if node.head == ROOT)
    target = []
    for place, node in sorted(enumerate(rule.nodes), key=lambda entry: entry[1].rank):
        words = ["*"] if node.translation is None else map(escaped, node.translation)
        target.append((node.rank, 0, f"[{' '.join([str(place + 1), *words])}]"))
        if node.inserted:
            ranks = [rule.nodes[below].rank for below in _subtree(rule, place)]
            follows = node.rank > rule.nodes[node.head].rank
            beside = (min(ranks), -1) if follows else (max(ranks), 1)
            target.append((*beside, " ".join(map(escaped, node.inserted))))
    return f"{_format_source(rule, top)} ||| {' '.join(text for *_, text in sorted(target))}"


def parse_path_rule(source: list[str], target: list[str]) -> PathRule:
    return _with_target(_parse_source(source), target)


def _format_source(rule: PathRule, head: int) -> str:
    parts = []
    for place, node in enumerate(rule.nodes):
        if place == head:
            parts.append("*" + escaped(node.tag or "") if node.word is None else escaped(node.word))
        elif node.head == head:
            relation = "*" if node.relation is None else escaped(node.relation)
            parts.append(f"({relation} {_format_source(rule, place)})")
    return " ".join(parts)


def _parse_source(tokens: list[str]) -> list[PathNode]:
    """Each bracket holds a relation, one word, and the brackets of that word's dependents."""
    if tokens.count("(") >= MAX_PATH_NODES:
        raise TreewayError(f"a path has at most {MAX_PATH_NODES} nodes")
    nodes: list[PathNode] = []
    rest = iter([*tokens, ")"])

    def bracket(relation: str | None) -> int:
        own, dependents = [], []
        while (token := next(rest, None)) != ")":
            if token is None:
                raise TreewayError("a bracket on the source side is not closed")
            if token == "(":
                label = next(rest, ")")
                dependents.append(bracket(None if label == "*" else plain(label)))
                continue
            own.append(len(nodes))
            tag = plain(token[1:]) if token.startswith("*") and token != "*" else None
            word = None if token.startswith("*") else plain(token)
            nodes.append(PathNode(word=word, tag=tag, relation=relation))
        if len(own) != 1:
            raise TreewayError("each node of the source side needs one word, as in `(det the) car`")
        for dependent in dependents:
            nodes[dependent] = replace(nodes[dependent], head=own[0])
        return own[0]

    bracket(None)
    if next(rest, None) is not None:
        raise TreewayError("the source side closes a bracket that it did not open")
    return nodes


def _with_target(nodes: list[PathNode], tokens: list[str]) -> PathRule:
    order: list[int] = []
    gaps: list[list[str]] = [[]]
    numbers = {str(place + 1): place for place in range(len(nodes))}
    rest = iter(tokens)
    for token in rest:
        if token != "[":
            gaps[-1].append(plain(token))
            continue
        if (place := numbers.pop(next(rest, ""), None)) is None:
            raise TreewayError(f"each [ needs the number of another source node, 1 to {len(nodes)}")
        words = []
        while (word := next(rest, None)) != "]":
            if word is None:
                raise TreewayError("a bracket on the target side is not closed")
            words.append(word)
        translation = None if words == ["*"] else tuple(map(plain, words))
        nodes[place] = replace(nodes[place], translation=translation, rank=len(order))
        order.append(place)
        gaps.append([])
    if numbers:
        raise TreewayError(f"the target side lacks [{min(numbers)}]")
    if gaps[0] or gaps[-1]:
        raise TreewayError("inserted words must stand between two nodes")
    rule = PathRule(tuple(nodes))
    rule.check()
    for left, right, words in zip(order, order[1:], gaps[1:], strict=False):
        owner = _outer_phrase(rule, left, right)
        nodes[owner] = replace(nodes[owner], inserted=tuple(words))
    rule = PathRule(tuple(nodes))
    rule.check()
    return rule


def _outer_phrase(rule: PathRule, left: int, right: int) -> int:
    """The node that inserts the words between two neighbours of the target side."""
    lefts, rights = _ancestors(rule, left), _ancestors(rule, right)
    head = next(node for node in lefts if node in rights)
    outer = rights if rule.nodes[right].rank > rule.nodes[head].rank else lefts
    return outer[outer.index(head) - 1]


def _ancestors(rule: PathRule, place: int) -> list[int]:
    return [] if place == ROOT else [place, *_ancestors(rule, rule.nodes[place].head)]


def _subtree(rule: PathRule, top: int) -> list[int]:
    return [place for place in range(len(rule.nodes)) if top in _ancestors(rule, place)]
