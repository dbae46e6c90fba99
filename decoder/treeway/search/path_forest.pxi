"""Adds path rules to the forest, building each subtree from its head outwards.

Four kinds of edge do it:

    word     a single-node rule starts a head with one of its translations
    attach   one step of a longer rule gives a finished subtree its side and its inserted words
    join     an attached neighbour, or a run of them, joins the head, straight or inverted
    close    a finished subtree forgets its head's translation, for wildcards to take it

Each word has one translation and each arc one rule, so paths share nodes but not arcs. An item
carries at most one open path.
"""

cimport cython
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from treeway.grammar.kernels cimport read_rule
from treeway.grammar.path_code cimport MAX_NODES, WILDCARD, Node, Rule, path_tokens

cdef enum:
    ANY = -1      # in place of a translation: a wildcard takes them all
    NO_PATH = -1  # in place of an open path
    CLASH = -2
    MAX_LATTICE = 48  # a head with more ways to be partly built takes its right dependents first

cdef struct Translation:
    # One way to translate one word, from its single-node rule.
    int rule
    const int* words
    int length
    bint wanted

cdef struct Step:
    # One arc of a matched rule.
    int owner, rule       # its match, and the same on the one step that pays for it
    int dependent, head   # the translations that it asks of the two words, or ANY
    bint to_the_right
    const int* inserted
    int inserted_length
    int needs, gives      # the open path that it continues, and the one that it leaves

cdef struct OpenPath:
    # A rule of which some arcs have been applied. An arm that has reached a bend has a mate.
    int mate
    int mate_word  # the dependent through which the mate arrives
    bint outer     # the rule puts this arm beyond its mate, on the same side of the head

cdef struct Item:
    int id
    int translation  # of the head; in an attached item it may be ANY
    int open_path
    bint to_the_right  # in an attached item only

cdef struct Span:
    # The items of one cell, and the source words that they cover.
    int start, end, cell
    vector[Item] items


def add_path_rules(Forest forest, Matcher matcher, int translations, int max_run, bint breaks):
    """`translations` limits a word's own choices; `max_run` the siblings that move as one.

    With `breaks`, a head closes with any of its nearest dependents, for free joins to take.
    """
    cdef _Builder builder = _Builder()
    builder.forest, builder.max_run, builder.steps = forest, max_run, Steps()
    builder.breaks = breaks
    cdef int word, root = 0
    cdef Span whole
    with nogil:
        builder.steps.read(matcher, translations)
        builder.dependents.resize(forest.size)
        for word in range(forest.size):
            if matcher.heads[word] < 0:
                root = word
            else:
                builder.dependents[matcher.heads[word]].push_back(word)
        builder.subtree(root, &whole)


@cython.final
cdef class _Builder:
    """Each method leaves its result in its last argument."""

    cdef Forest forest
    cdef Steps steps
    cdef int max_run
    cdef bint breaks
    cdef vector[vector[int]] dependents

    cdef int subtree(self, int head, Span* finished) except -1 nogil:
        cdef vector[Span] left, right  # the attached dependents, the nearest first
        cdef Span below, attached
        cdef int word
        for word in self.dependents[head]:
            self.subtree(word, &below)
            self.attach(word, &below, &attached)
            if word < head:
                left.insert(left.begin(), attached)
            else:
                right.push_back(attached)
        cdef vector[vector[Span]] left_runs, right_runs
        self.runs(head, left, left_runs)
        self.runs(head, right, right_runs)

        # built[l * width + r] is the head with its l nearest left and r nearest right dependents.
        cdef int lefts = left.size(), rights = right.size(), width = rights + 1, l, r, had
        cdef bint narrow = (lefts + 1) * width <= MAX_LATTICE
        cdef vector[Span] built = vector[Span]((lefts + 1) * width)
        cdef Span* into
        cdef int start, end
        self.word(head, &built[0])
        for l in range(lefts + 1):
            for r in range(rights + 1):
                if (l == 0 and r == 0) or not (narrow or l == 0 or r == rights):
                    continue
                into = &built[l * width + r]
                start, end = left[l - 1].start if l else head, right[r - 1].end if r else head + 1
                self.begin(start, end, OPEN, into)
                for had in range(max(l - self.max_run, 0), l):
                    self.join(head, into, &built[had * width + r], &left_runs[had][l - had - 1])
                for had in range(max(r - self.max_run, 0), r):
                    self.join(head, into, &built[l * width + had], &right_runs[had][r - had - 1])
        cdef int whole = built.size() - 1
        for had in range(0 if self.breaks else whole, whole + 1):
            if not built[had].items.empty():
                self.close(&built[had])
        finished[0] = built.back()

    cdef int word(self, int word, Span* span) except -1 nogil:
        self.begin(word, word + 1, OPEN, span)
        cdef Translation translation
        cdef vector[int] affiliations
        cdef int number, item
        for number in self.steps.translations_of[word]:
            translation = self.steps.translations[number]
            if not translation.wanted:
                continue
            item = self.item(span, number, NO_PATH, False)
            if translation.length == WILDCARD:
                self.forest.add_copy(item, word, translation.rule)
                continue
            affiliations.assign(translation.length, word)
            self.forest.add(
                item, NULL, 0, translation.words, affiliations.data(), translation.length,
                translation.rule, NONE,
            )

    cdef int close(self, Span* subtree) except -1 nogil:
        cdef int block = self.forest.block_item(subtree.start, subtree.end), tail_yield = -1
        cdef Item item
        for item in subtree.items:
            if item.open_path == NO_PATH:
                self.forest.add(block, &item.id, 1, &tail_yield, NULL, 1, NONE, NONE)

    cdef int attach(self, int word, Span* subtree, Span* span) except -1 nogil:
        self.begin(subtree.start, subtree.end, ATTACHED, span)
        cdef int tail, closed = self.forest.closed_item(subtree.start, subtree.end)
        cdef vector[int] target, affiliations
        cdef Step step
        for step in self.steps.steps_of[word]:
            tail = closed
            if step.dependent != ANY:
                tail = _find(subtree, step.dependent, step.needs, False)
            if tail == NONE:
                continue
            target.assign(step.inserted, step.inserted + step.inserted_length)
            target.insert(target.end() if step.to_the_right else target.begin(), -1)
            affiliations.assign(target.size(), word)
            self.forest.add(
                self.item(span, step.head, step.gives, step.to_the_right), &tail, 1,
                target.data(), affiliations.data(), target.size(), step.rule, NONE,
            )
            self.forest.edges.back().owner = step.owner

    cdef int runs(
        self, int head, vector[Span]& attached, vector[vector[Span]]& runs
    ) except -1 nogil:
        """Entry [i][n] is dependent i with the n beyond it.

        Joining dependents one by one keeps the nearer one nearer. A run does the opposite.
        """
        runs.resize(attached.size())
        cdef int first, further, size = attached.size()
        cdef Span run
        cdef Span* shorter
        for first in range(size):
            runs[first].push_back(attached[first])
            for further in range(first + 1, min(first + self.max_run, size)):
                shorter = &runs[first].back()
                self.begin(
                    min(shorter.start, attached[further].start),
                    max(shorter.end, attached[further].end),
                    ATTACHED,
                    &run,
                )
                self.join(head, &run, &attached[further], shorter)
                runs[first].push_back(run)

    cdef int join(self, int head, Span* into, Span* inner, Span* outer) except -1 nogil:
        """Put the attached items of `outer` beyond those of `inner`, as seen from the head."""
        cdef bint siblings = not inner.start <= head < inner.end
        cdef bint outer_is_right = outer.start > inner.start
        cdef int middle = max(inner.start, outer.start), translation, open_path
        cdef int[2] joins = [NONE, NONE]
        cdef int[2] tails
        cdef int[2] target
        cdef bint inverted
        cdef Item near, far
        for far in outer.items:
            inverted = far.to_the_right != outer_is_right
            target[0], target[1] = (-1, -2) if far.to_the_right else (-2, -1)
            for near in inner.items:
                translation = max(near.translation, far.translation)
                if min(near.translation, far.translation) not in (ANY, translation):
                    continue
                if siblings and near.to_the_right != far.to_the_right:
                    continue
                open_path = self.merge_paths(into, near.open_path, far.open_path)
                if open_path == CLASH:
                    continue
                if joins[inverted] == NONE:
                    joins[inverted] = self.forest.new_join(
                        into.start, middle, into.end, inverted, False
                    )
                tails[0], tails[1] = near.id, far.id
                self.forest.add(
                    self.item(into, translation, open_path, siblings and far.to_the_right),
                    tails, 2, target, NULL, 2, NONE, joins[inverted],
                )

    cdef int merge_paths(self, Span* into, int inner, int outer) noexcept nogil:
        """The path that stays open when two items join: two arms of one bend close each other."""
        if inner == NO_PATH and outer == NO_PATH:
            return NO_PATH
        if inner == NO_PATH or outer == NO_PATH:
            only = max(inner, outer)
            # An arm whose mate's word has joined by another rule can never close.
            return CLASH if into.start <= self.steps.open_paths[only].mate_word < into.end else only
        if self.steps.open_paths[inner].mate == outer and not self.steps.open_paths[inner].outer:
            return NO_PATH
        return CLASH

    cdef int begin(self, int start, int end, Stage stage, Span* span) except -1 nogil:
        span.start, span.end, span.cell = start, end, self.forest.cell(start, end, stage)
        span.items.clear()

    cdef int item(
        self, Span* span, int translation, int open_path, bint to_the_right
    ) except -1 nogil:
        cdef int item = _find(span, translation, open_path, to_the_right)
        if item == NONE:
            item = self.forest.new_item(span.cell)
            span.items.push_back(Item(item, translation, open_path, to_the_right))
        return item


cdef int _find(Span* span, int translation, int open_path, bint to_the_right) noexcept nogil:
    cdef Item item
    for item in span.items:
        if item.open_path == open_path and item.translation == translation:
            if item.to_the_right == to_the_right:
                return item.id
    return NONE


@cython.final
cdef class Steps:
    """The matched rules, taken apart into the steps by which the forest applies them, an arc each.

    A word may take its `limit` likeliest translations, and any that a longer rule asks for.
    """

    cdef vector[Translation] translations
    cdef vector[vector[int]] translations_of  # for each word
    cdef vector[vector[Step]] steps_of        # for each word, the steps that attach it
    cdef vector[OpenPath] open_paths
    cdef unordered_map[unsigned long long, int] translation_ids

    cdef int read(self, Matcher matcher, int limit) except -1 nogil:
        cdef int words[MAX_NODES]
        cdef Rule rule
        cdef Match* match
        cdef int number
        self.translations_of.resize(matcher.heads.shape[0])
        self.steps_of.resize(matcher.heads.shape[0])
        for number in range(<int> matcher.matches.size()):
            match = &matcher.matches[number]
            if match.kind == PATH and match.size == 1:
                read_rule(match.source, match.target, &rule)
                self.add_translation(number, match.top, &rule.nodes[0], limit)
        for number in range(<int> matcher.matches.size()):
            match = &matcher.matches[number]
            if match.kind == PATH and match.size > 1:
                read_rule(match.source, match.target, &rule)
                path_tokens(&matcher.heads[0], match.first, match.last, match.top, words)
                self.add_steps(number, &rule, words)

    cdef int add_translation(
        self, int match, int word, Node* node, int limit
    ) except -1 nogil:
        cdef bint wanted = <int> self.translations_of[word].size() < limit
        self.translation_ids[_key(word, node)] = self.translations.size()
        self.translations_of[word].push_back(self.translations.size())
        self.translations.push_back(Translation(match, node.words, node.length, wanted))

    cdef int add_steps(self, int match, Rule* rule, const int* words) except -1 nogil:
        """A rule that uses a translation which no single-node rule offers is left out."""
        cdef int labels[MAX_NODES]
        cdef int below[MAX_NODES]  # for each node, the open path that reaches it from a dependent
        cdef int place, top = 0, left_arm = NONE, right_arm = NONE
        cdef int opened = self.open_paths.size()  # each step opens path `opened + place`
        cdef Node* node
        for place in range(rule.size):
            node, labels[place], below[place] = &rule.nodes[place], ANY, NO_PATH
            if node.length != WILDCARD:
                if not self.translation_ids.count(_key(words[place], node)):
                    return 0
                labels[place] = self.translation_ids[_key(words[place], node)]
            if node.head < 0:
                top = place
        for place in range(rule.size):
            self.open_paths.push_back(OpenPath(NO_PATH, NONE, False))
            if labels[place] != ANY:
                self.translations[labels[place]].wanted = True
            if rule.nodes[place].head == top and left_arm == NONE:
                left_arm = place
            elif rule.nodes[place].head == top:
                right_arm = place
            elif place != top:
                below[rule.nodes[place].head] = opened + place
        if right_arm != NONE:
            self.open_paths[opened + left_arm] = _arm(rule, words, opened, left_arm, right_arm)
            self.open_paths[opened + right_arm] = _arm(rule, words, opened, right_arm, left_arm)

        cdef Step step
        for place in range(rule.size):
            node = &rule.nodes[place]
            if place == top:
                continue
            step.owner, step.rule = match, match if place == left_arm else NONE
            step.dependent, step.head = labels[place], labels[node.head]
            step.to_the_right = node.rank > rule.nodes[node.head].rank
            step.inserted, step.inserted_length = node.inserted, node.inserted_length
            step.needs = below[place]
            step.gives = NO_PATH if node.head == top and right_arm == NONE else opened + place
            self.steps_of[words[place]].push_back(step)


cdef OpenPath _arm(Rule* rule, const int* words, int opened, int arm, int mate) noexcept nogil:
    cdef int head_rank = rule.nodes[rule.nodes[arm].head].rank
    cdef int own = rule.nodes[arm].rank - head_rank, other = rule.nodes[mate].rank - head_rank
    return OpenPath(opened + mate, words[mate], own * other > 0 and own * own > other * other)


cdef unsigned long long _key(int word, Node* node) noexcept nogil:
    """A hash of a word's position and one of its translations."""
    cdef unsigned long long key = <unsigned long long> word << 32 | <unsigned int> node.length
    cdef int target
    for target in node.words[:max(node.length, 0)]:
        key = (key * 0x9E3779B97F4A7C15ULL ^ key >> 29) + target
    return key
