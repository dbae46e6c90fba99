"""The built-in rule extractors."""

import treeway
from treeway_plugins.extractors.path import PathExtractor


@treeway.hookimpl
def treeway_extractors() -> list[type]:
    return [PathExtractor]
