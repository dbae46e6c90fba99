"""Every installed plugin passes `treeway plugins check`, and the built-ins follow its advice."""

import re

import pytest

from treeway.host.registry import Kind, Registry
from treeway.kit.checking import checks_of, failure

REGISTRY = Registry()
QUICK = {"udpipe": {"udpipe": {"iterations": 1}}}
CASES = [
    pytest.param(entry, check, id=f"{kind.noun}-{entry.name}-{check.run.__name__}")
    for kind in Kind
    for entry in REGISTRY.entries(kind)
    for check in checks_of(entry)
    if entry.origin.startswith("treeway ") or not check.advice
]


@pytest.mark.parametrize(("entry", "check"), CASES)
def test_it_passes(entry, check):
    error = failure(check, entry, QUICK.get(entry.name, {}), ())
    if error and re.search("pip install|name a spaCy pipeline", str(error)):
        pytest.skip(str(error))
    assert error is None
