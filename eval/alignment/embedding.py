"""Alignment error rate of `embedding` on hansards-trees, alone and as a prior.

    OMP_NUM_THREADS=1 python -m eval.alignment.embedding DATA

It needs the extra `embedding`, and downloads the default model. The corpus is encoded once, and
the time for that counts in both of the aligner's rows.
"""

from time import process_time

import treeway
from eval.corpora import HansardsTrees, hansards_trees, parser_for
from eval.measuring import table_header, table_row
from treeway_plugins.aligners.embedding.aligner import Embedding, similarities
from treeway_plugins.aligners.embedding.encoder import Encoder


def print_row(title: str, links: treeway.Links, seconds: float, data: HansardsTrees) -> None:
    dev, test = data.dev.score(links), data.test.score(links)
    figures = (dev.error_rate, test.error_rate, test.precision, test.recall, seconds)
    table_row(title, *figures)


def main() -> None:
    data = hansards_trees(parser_for(__doc__, "hansards-trees").parse_args().data)
    table_header("aligner", "dev", "test", "precision", "recall", "CPU s")
    start = process_time()
    links = treeway.align(data.corpus, aligner="agreement", jobs=1)
    print_row("`agreement`", links, process_time() - start, data)

    start = process_time()
    cosines = list(similarities(data.corpus, Encoder(Embedding.model, Embedding.layer)))
    encoding = process_time() - start
    for title, alone in (("`embedding`, alone", True), ("`embedding`", False)):
        start = process_time()
        links = Embedding(alone=alone).link(data.corpus, cosines)
        print_row(title, links, encoding + process_time() - start, data)


if __name__ == "__main__":
    main()
