"""The built-in aligners."""

import treeway
from treeway_plugins.aligners.agreement.aligner import Agreement
from treeway_plugins.aligners.diagonal import Diagonal
from treeway_plugins.aligners.embedding import Embedding
from treeway_plugins.aligners.gildea.tree_to_string import TreeToString, TreeToStringClone
from treeway_plugins.aligners.gildea.tree_to_tree import TreeToTree, TreeToTreeClone
from treeway_plugins.aligners.hmm import HMM
from treeway_plugins.aligners.ibm import Model1, Model2, Model3


@treeway.hookimpl
def treeway_word_aligners() -> list[type]:
    return [
        Agreement,
        Model1,
        Model2,
        Model3,
        Diagonal,
        HMM,
        TreeToString,
        TreeToStringClone,
        TreeToTree,
        TreeToTreeClone,
        Embedding,
    ]
