"""The built-in rule extractors."""

import treeway


@treeway.hookimpl
def treeway_extractors() -> list[type]:
    from treeway_plugins.extractors.path import PathExtractor
    from treeway_plugins.extractors.phrase import PhraseExtractor
    from treeway_plugins.extractors.trees import TreeExtractor, TreeSequenceExtractor

    return [PathExtractor, PhraseExtractor, TreeExtractor, TreeSequenceExtractor]
