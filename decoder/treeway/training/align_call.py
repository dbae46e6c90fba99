"""`treeway.align`: the library's way to word links."""

from collections.abc import Iterable

from treeway.corpus.links import Links
from treeway.corpus.parallel import Corpus
from treeway.errors import TreewayError
from treeway.formats.overwriting import check_outputs
from treeway.formats.sentences import read_corpus
from treeway.formats.trained_aligner import aligner_file, read_trained_aligner
from treeway.host.aligner_checks import learns
from treeway.host.options import Options, check_names
from treeway.host.registry import Kind, PluginSource, Registry
from treeway.streams import FilePath
from treeway.training.aligning import DEFAULT_ALIGNER, align_corpus, align_with_trained


def align(
    source: FilePath | Corpus,
    target: FilePath | None = None,
    *,
    aligner: str | None = None,
    options: Options | None = None,
    plugins: Iterable[PluginSource] = (),
    save: FilePath | None = None,
    load: FilePath | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    seed: int = 0,
) -> Links:
    """Link the words of each sentence pair: of two files, a file with both sides, or a `Corpus`.

    `options` are by name, as in `{"hmm": {"symmetrise": "union"}}`. The aligner learns from the
    corpus, and `save` names a file to keep it in. With `load`, the aligner in that file is used
    as it is. An empty or overlong pair gets no links.
    """
    check_outputs([save], [None if isinstance(source, Corpus) else source, target])
    options = options or {}
    registry = Registry(plugins)
    if load is not None:
        if save is not None:
            raise TreewayError("a loaded aligner learns nothing new; leave out --save")
        trained = read_trained_aligner(load)
        if aligner not in (None, trained.name):
            raise TreewayError(f"{load} holds the aligner {trained.name!r}; leave out --aligner")
        check_names(options, [trained.name])
        corpus = _corpus(source, target, encoding)
        return align_with_trained(corpus, trained, registry, options, jobs=jobs, seed=seed)

    name = DEFAULT_ALIGNER if aligner is None else aligner
    entry = registry.entry(Kind.WORD_ALIGNER, name)
    check_names(options, [name])
    corpus = _corpus(source, target, encoding)
    if save is None:
        return align_corpus(corpus, name, registry, options, jobs=jobs, seed=seed).links
    if not learns(entry.cls):
        raise TreewayError(f"the aligner {name!r} keeps nothing to save; leave out --save")
    with aligner_file(save) as write:
        alignment = align_corpus(corpus, name, registry, options, jobs=jobs, seed=seed)
        if alignment.trained is None:
            raise TreewayError("no pair can be learnt from, so there is no aligner to save")
        write(alignment.trained)
    return alignment.links


def _corpus(source: FilePath | Corpus, target: FilePath | None, encoding: str | None) -> Corpus:
    if not isinstance(source, Corpus):
        return read_corpus(source, target, encoding, surface_target=True)
    if target is not None:
        raise TreewayError("a Corpus holds both sides; leave out the target")
    return source
