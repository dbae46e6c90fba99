"""The built-in word aligners.

    agreement/             the default
    ibm, hmm, diagonal     the classic models, over the EM of `classic`
    gildea/                models of source trees
    embedding/             a pretrained model's similarities

The other modules are shared. Start with `grid`, the layout in which all of them compute.
"""

import treeway
from treeway_plugins.aligners.agreement.aligner import Agreement
from treeway_plugins.aligners.diagonal import Diagonal
from treeway_plugins.aligners.embedding.aligner import Embedding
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
