"""The built-in aligners."""

import treeway
from treeway_plugins.aligners.agreement.aligner import Agreement
from treeway_plugins.aligners.hmm import HMM
from treeway_plugins.aligners.ibm1 import Model1


@treeway.hookimpl
def treeway_word_aligners() -> list[type]:
    return [
        Agreement,
        Model1,
        HMM,
    ]
