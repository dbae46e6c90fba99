"""A script that trains UDPipe: CoNLL-U on standard input, the model on standard output.

Its two arguments are the options of the tagger and of the parser.
"""

import sys


def main(tagger: str, parser: str) -> None:
    from ufal import udpipe

    reader, error = udpipe.InputFormat.newConlluInputFormat(), udpipe.ProcessingError()
    reader.setText(sys.stdin.buffer.read().decode())
    trees, tree = udpipe.Sentences(), udpipe.Sentence()
    while reader.nextSentence(tree, error):
        trees.push_back(tree)
        tree = udpipe.Sentence()
    if not error.occurred():
        held_out, tokeniser = udpipe.Sentences(), udpipe.Trainer.NONE
        model = udpipe.Trainer.train(
            "morphodita_parsito", trees, held_out, tokeniser, tagger, parser, error
        )
    if error.occurred():
        sys.exit(error.message)
    sys.stdout.buffer.write(model)


if __name__ == "__main__":
    main(*sys.argv[1:])
