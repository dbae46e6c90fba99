"""What `treeway extract` does: from files to one scored table."""

from collections.abc import Iterable

from treeway.alignment.nodes import TreeAlignerRun, find_node_links, given_node_links
from treeway.files.streams import FilePath
from treeway.formats.links import given_links
from treeway.formats.sentences import read_corpus
from treeway.grammar.counting import RuleSettings
from treeway.grammar.table import RuleTable
from treeway.host.options import Options, check_names, configure
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.training.extracting import extract_table
from treeway.training.pipeline import usable_pairs
from treeway.training.plan import constrained


def extract_rules(
    source: FilePath,
    target: FilePath,
    links: FilePath,
    *,
    extractor: str,
    constraint: str | None,
    tree_aligner: str | None,
    node_links: FilePath | None,
    options: Options,
    plugins: Iterable[PluginSource],
    encoding: str | None,
    jobs: int | None,
) -> RuleTable:
    registry = Registry(plugins)
    options, tree_aligner = constrained(
        [extractor], registry, options, constraint, tree_aligner, node_links is not None
    )
    run = TreeAlignerRun(tree_aligner, registry, options, 0) if tree_aligner else None
    check_names(options, [extractor, "rules", *(run.members if run else ())])
    settings = configure(RuleSettings, "rules", options)
    whole = read_corpus(source, target, encoding, surface_target=True)
    corpus, word_links = usable_pairs(whole, given_links(links, whole, encoding), announce=True)
    nodes = find_node_links(corpus, word_links, run, jobs) if run else None
    if node_links is not None:
        nodes = given_node_links(node_links, whole, encoding).take(whole.learnable())
    plugin = registry.create(Kind.EXTRACTOR, extractor, options)
    return extract_table(corpus, word_links, plugin, settings, jobs=jobs, node_links=nodes)
