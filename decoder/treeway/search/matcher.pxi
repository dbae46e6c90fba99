"""Places the rules that a table found in the sentence, and reads off what each one does there."""

cimport cython
from libcpp.vector cimport vector

from treeway.corpus.kernels cimport Row, Rows, array_of
from treeway.grammar.kernels cimport read_rule
from treeway.grammar.path_code cimport ANY_WORD, MAX_NODES, WILDCARD, Node, Rule, path_tokens
from treeway.grammar.span_code cimport CLOSE, MAX_SITES, WORD_BITS, label_of, site_of

from treeway.corpus.arrays import Ragged
from treeway.errors import TreewayError
from treeway.grammar.paths import TAG
from treeway.grammar.rules import LAST_RESORTS

cdef enum:  # the kinds of match, as in `KINDS`
    PATH, PHRASE, TREE, COPY, KIND_COUNT

cdef struct Match:
    # The last seven are the columns of `Matches`, which explains them.
    int kind
    Row source, target
    int first, last, top, size, backoffs, deletions, output_words

cdef struct Site:
    int start, end
    int label  # the target label that it asks for, or -1

cdef struct Template:
    # How the forest applies a phrase or tree rule.
    int match
    int label  # of the target's root, or -1
    int arity
    Site sites[MAX_SITES]
    int start, length  # a run of `symbols`: word ids, and -1 - k for site k

KINDS = ("path", "phrase", "tree", "copy")

cdef enum:
    MAX_SYMBOLS = 32
    SCORES = 5
    UNPLACED = -1

cdef enum:  # the order of `LAST_RESORTS`
    KEEP_WORD, KEEP_LEFT, KEEP_RIGHT

cdef int BY_TAG = TAG, RESERVED_IDS = len(LAST_RESORTS)


@cython.final
cdef class Candidates:
    """The rules that a table `found` for these `sources`."""

    cdef int kind
    cdef Rows sources, targets
    cdef const int[::1] numbers
    cdef const long long[::1] ids
    cdef const float[:, ::1] scores

    def __init__(self, kind, sources, found):
        self.kind = KINDS.index(kind)
        self.sources, self.targets = Rows(sources), Rows(found.targets)
        self.numbers, self.ids, self.scores = found.sources, found.ids, found.scores


@cython.final
cdef class Matcher:
    """Collects one sentence's matches. A table's ids follow those of the last resorts, from -3."""

    cdef const int[::1] heads
    cdef list candidates  # They own the rows that matches point to.
    cdef vector[Match] matches
    cdef vector[long long] ids, output_offsets
    cdef vector[float] scores
    cdef vector[int] output, affiliations, swaps
    cdef vector[Template] templates
    cdef vector[int] symbols, symbol_affiliations

    def __init__(self, heads):
        self.heads, self.candidates = heads, []
        self.output_offsets.push_back(0)

    def add_paths(self, paths, Candidates rules, Candidates resorts, bint deletions):
        """Every word and every arc gets a rule of its own, if only one of last resort."""
        cdef const int[::1] first = paths.first, last = paths.last, top = paths.top
        cdef const int[::1] arcs = paths.arcs
        cdef const int[::1] first_level = paths.first_level, last_level = paths.last_level
        cdef int size = self.heads.shape[0], path, word, head
        cdef vector[bint] translated = vector[bint](size), attached = translated
        cdef vector[bint] by_tags = translated
        cdef Py_ssize_t rule
        self.candidates += [rules, resorts]
        with nogil:
            for rule in range(rules.numbers.shape[0]):
                path = rules.numbers[rule]
                if arcs[path] == 1 and min(first_level[path], last_level[path]) >= BY_TAG:
                    # The forms with tags come first, and leave nothing for the one without.
                    word = first[path] + last[path] - top[path]
                    if first_level[path] > BY_TAG and by_tags[word]:
                        continue
                    attached[word], by_tags[word] = True, first_level[path] == BY_TAG
                if self.add_path(rules, rule, first[path], last[path], top[path], deletions):
                    translated[top[path]] = translated[top[path]] or arcs[path] == 0
            for word in range(size):
                if not translated[word]:
                    self.add_path(resorts, KEEP_WORD, word, word, word, True)
            for word in range(size):
                head = self.heads[word]
                if head >= 0 and not attached[word]:
                    rule = KEEP_LEFT if word < head else KEEP_RIGHT
                    self.add_path(resorts, rule, min(word, head), max(word, head), head, True)

    def add_spans(self, fragments, Candidates rules):
        """A rule whose sites have target labels matches a second time, for any labels."""
        cdef const int[:, ::1] spans = fragments.spans
        cdef const int[:, :, ::1] sites = fragments.sites
        cdef vector[int] labelled
        cdef Template placed
        cdef size_t first = self.templates.size()
        cdef int rule, fragment, site, start, end
        self.candidates.append(rules)
        with nogil:
            for rule in range(rules.numbers.shape[0]):
                fragment, placed.arity = rules.numbers[rule], 0
                for site in range(min(sites.shape[1], MAX_SITES)):
                    start, end = sites[fragment, site, 0], sites[fragment, site, 1]
                    placed.sites[site] = Site(start, end, -1)
                    placed.arity += end > 0
                if self.add_span(rules, rule, placed, spans[fragment, 0], spans[fragment, 1], True):
                    labelled.push_back(rule)
            for rule in labelled:
                fragment, placed = rules.numbers[rule], self.templates[first + rule]
                self.add_span(rules, rule, placed, spans[fragment, 0], spans[fragment, 1], False)

    def add_copies(self):
        """For a system without path rules: a word that no rule translates alone stays as it is."""
        cdef vector[bint] translated = vector[bint](self.heads.shape[0])
        cdef Row nothing = Row(NULL, 0)
        cdef size_t number
        cdef int word
        for number in range(self.matches.size()):
            if self.matches[number].first == self.matches[number].last:
                translated[self.matches[number].first] = True
        for word in range(self.heads.shape[0]):
            if not translated[word]:
                self.matches.push_back(Match(COPY, nothing, nothing, word, word, word, 1, 0, 0, 1))
                self.ids.push_back(COPY)
                self.scores.resize(self.scores.size() + SCORES, 1)
                self.output_offsets.push_back(self.output.size())

    def columns(self):
        """The fields of `Matches`, in its order."""
        cdef size_t size = self.matches.size(), number
        cdef vector[int] facts = vector[int](7 * size)
        cdef Match* match
        cdef size_t[KIND_COUNT] counts = [0, 0, 0, 0]
        cdef size_t[KIND_COUNT] stops = [0, 0, 0, 0]
        for number in range(size):
            match = &self.matches[number]
            counts[match.kind] += 1
            stops[match.kind] = number + 1
            facts[number], facts[size + number] = match.first, match.last
            facts[2 * size + number], facts[3 * size + number] = match.top, match.size
            facts[4 * size + number], facts[5 * size + number] = match.backoffs, match.deletions
            facts[6 * size + number] = match.output_words
        return (
            array_of(self.ids),
            Ragged(array_of(self.output), array_of(self.output_offsets)),
            array_of(self.affiliations),
            array_of(self.swaps).reshape(-1, 5),
            *array_of(facts).reshape(7, size),
            array_of(self.scores).reshape(size, SCORES),
            {kind: (stops[at] - counts[at], stops[at]) for at, kind in enumerate(KINDS)},
        )

    def rows(self, size_t number):
        """The source row and the target row of a match's rule."""
        cdef Match match = self.matches.at(number)
        cdef Row row
        cdef Row[2] rows = [match.source, match.target]
        return [[token for token in row.values[:row.size]] for row in rows]

    cdef int add(self, Match* match, Candidates rules, Py_ssize_t rule) except -1 nogil:
        """File a match, once `add_word` has had its words."""
        cdef const float* scores = &rules.scores[rule, 0]
        self.matches.push_back(match[0])
        self.ids.push_back((rules.ids[rule] + RESERVED_IDS) * KIND_COUNT + rules.kind)
        self.scores.insert(self.scores.end(), scores, scores + SCORES)
        self.output_offsets.push_back(self.output.size())
        return 0

    cdef inline int add_word(self, int word, int affiliation) except -1 nogil:
        self.output.push_back(word)
        self.affiliations.push_back(affiliation)
        return 0

    cdef int add_path(
        self, Candidates rules, Py_ssize_t rule, int first, int last, int top, bint deletions
    ) except -1 nogil:
        """Return whether it was added: without `deletions`, a rule that deletes a word is not."""
        cdef Match match = _match(rules, rule, first, last, top)
        cdef int tokens[MAX_NODES]
        cdef int place, word
        cdef Rule path
        cdef Node* node
        read_rule(match.source, match.target, &path)
        match.size = path_tokens(&self.heads[0], first, last, top, tokens)
        for place in range(path.size):
            node = &path.nodes[place]
            match.backoffs += (node.symbol < 0) + (node.symbol == ANY_WORD)
            match.deletions += node.length == 0
        if match.deletions and not deletions:
            return False
        if path.size == 1:
            match.output_words = 1 if node.length == WILDCARD else node.length
            for word in node.words[:max(node.length, 0)]:
                self.add_word(word, top)
        else:
            for place in range(path.size):
                node = &path.nodes[place]
                match.output_words += node.inserted_length
                for word in node.inserted[:node.inserted_length]:
                    self.add_word(word, tokens[place])
        self.add(&match, rules, rule)
        return True

    cdef int add_span(
        self, Candidates rules, Py_ssize_t rule, Template placed, int start, int end, bint strict
    ) except -1 nogil:
        """`placed` has the spans of the sites. Return whether one of them asks for a label."""
        cdef Match match = _match(rules, rule, start, end - 1, -1)
        cdef int starts[MAX_SYMBOLS + 1]  # of each source symbol
        cdef int places[MAX_SYMBOLS]      # where the target first has it
        cdef int site_symbols[MAX_SITES]
        cdef int token, symbol, affiliation, site = 0, depth = 0, trees = 0, sites_seen = 0
        cdef bint labelled = False

        # The source side: each site is one symbol, and so is each word outside them.
        while start < end and match.size < MAX_SYMBOLS:
            starts[match.size], places[match.size] = start, UNPLACED
            if site < placed.arity and placed.sites[site].start == start:
                site_symbols[site], start, site = match.size, placed.sites[site].end, site + 1
            else:
                start += 1
            match.size += 1
        starts[match.size] = start

        # The target side, without its brackets.
        placed.match, placed.start = self.matches.size(), self.symbols.size()
        for token in match.target.values[:match.target.size]:
            site = site_of(token)
            trees += depth == 0
            if token < 0 and site < 0:
                depth += -1 if token == CLOSE else 1
                continue
            if token >= 0:
                symbol = (token >> WORD_BITS) - 1
                self.symbols.push_back(token & (1 << WORD_BITS) - 1)
                affiliation = starts[symbol] if 0 <= symbol < match.size else -1
                self.symbol_affiliations.push_back(affiliation)
                self.add_word(self.symbols.back(), affiliation)
                match.output_words += 1
            elif site < placed.arity and not sites_seen >> site & 1:
                symbol, sites_seen = site_symbols[site], sites_seen | 1 << site
                self.symbols.push_back(-1 - site)
                self.symbol_affiliations.push_back(-1)
                placed.sites[site].label = label_of(token) if strict else -1
                labelled |= placed.sites[site].label >= 0
            else:
                _refuse_sites()
            if 0 <= symbol < match.size and places[symbol] == UNPLACED:
                places[symbol] = self.symbols.size()
        token = match.target.values[0]
        cdef bint has_root = trees == 1 and token < CLOSE and site_of(token) < 0
        placed.label = label_of(token) if has_root else -1
        placed.length = self.symbols.size() - placed.start
        self.templates.push_back(placed)

        match.backoffs = placed.arity if strict else 2 * placed.arity
        for symbol in range(match.size):
            match.deletions += places[symbol] == UNPLACED
        self.add_swaps(starts, places, match.size)
        self.add(&match, rules, rule)
        return labelled

    cdef int add_swaps(self, const int* starts, const int* places, int size) except -1 nogil:
        """The swaps of the next match, whose source symbols have these places in the target."""
        cdef int one, other
        for other in range(size):
            for one in range(other):
                if places[one] > places[other] != UNPLACED:
                    self.swaps.push_back(self.matches.size())
                    self.swaps.insert(self.swaps.end(), starts + one, starts + one + 2)
                    self.swaps.insert(self.swaps.end(), starts + other, starts + other + 2)
        return 0


@cython.boundscheck(False)
@cython.initializedcheck(False)
cdef inline Match _match(
    Candidates rules, Py_ssize_t rule, int first, int last, int top
) noexcept nogil:
    cdef Row source = rules.sources.row(rules.numbers[rule])
    return Match(rules.kind, source, rules.targets.row(rule), first, last, top, 0, 0, 0, 0)


cdef int _refuse_sites() except -1 with gil:
    raise TreewayError("the rule table is damaged: a rule's sites do not agree")
