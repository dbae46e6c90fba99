"""The built-in tree aligners."""

import treeway
from treeway_plugins.tree_aligners.boosted.aligner import Boosted
from treeway_plugins.tree_aligners.combinations import Intersection, Merge, Union
from treeway_plugins.tree_aligners.maxent import MaxEnt
from treeway_plugins.tree_aligners.primes import Primes
from treeway_plugins.tree_aligners.tinsley import Tinsley


@treeway.hookimpl
def treeway_tree_aligners() -> list[type]:
    return [Boosted, MaxEnt, Tinsley, Primes, Union, Intersection, Merge]
