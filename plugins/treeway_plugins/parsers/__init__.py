"""The built-in parsers. Each needs its extra, which is imported only when it is used."""

import treeway
from treeway_plugins.parsers.spacy_parser import SpacyParser
from treeway_plugins.parsers.udpipe_parser import UdpipeParser


@treeway.hookimpl
def treeway_parsers() -> list[type]:
    return [SpacyParser, UdpipeParser]
