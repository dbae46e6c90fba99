"""The built-in tokeniser."""

import treeway
from treeway_plugins.tokenisers.unicode import UnicodeTokeniser


@treeway.hookimpl
def treeway_tokenisers() -> list[type]:
    return [UnicodeTokeniser]
