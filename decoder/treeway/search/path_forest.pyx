"""Adds path rules to the forest, building each subtree from its head outwards.

Four kinds of edge do it:

    word     a single-node rule starts a head with one of its translations
    attach   one step of a longer rule gives a finished subtree its side and its inserted words
    join     an attached neighbour, or a run of them, joins the head, straight or inverted
    close    a finished subtree forgets its head's translation, for wildcards to take it

Each word has one translation and each arc one rule, so paths share nodes but not arcs. An item
carries at most one open path.
"""

from libcpp.vector cimport vector

from treeway.grammar.path_code cimport WILDCARD
from treeway.search.forest cimport ATTACHED, NONE, OPEN, Forest, Stage
from treeway.search.path_steps cimport ANY, NO_PATH, Step, Steps, Translation

cdef enum:
    CLASH = -2
    MAX_LATTICE = 48  # a head with more ways to be partly built takes its right dependents first

cdef struct Item:
    int id
    int translation  # of the head; in an attached item it may be ANY
    int open_path
    bint to_the_right  # in an attached item only

cdef struct Span:
    # The items of one cell, and the source words that they cover.
    int start, end, cell
    vector[Item] items


def add_path_rules(Forest forest, matches, int translations, int max_run):
    """`translations` limits a word's own choices; `max_run` the siblings that move as one."""
    cdef _Builder builder = _Builder()
    builder.forest, builder.max_run = forest, max_run
    builder.steps = Steps(forest.source, matches, translations)
    builder.dependents.resize(len(forest.source))
    cdef const int[::1] heads = forest.source.heads
    cdef int word, root = 0
    for word in range(heads.shape[0]):
        if heads[word] < 0:
            root = word
        else:
            builder.dependents[heads[word]].push_back(word)
    builder.subtree(root)


cdef class _Builder:
    cdef Forest forest
    cdef Steps steps
    cdef int max_run
    cdef vector[vector[int]] dependents

    cdef Span subtree(self, int head) except *:
        cdef vector[Span] left, right  # the attached dependents, the nearest first
        cdef int word
        for word in self.dependents[head]:
            if word < head:
                left.insert(left.begin(), self.attach(word, self.subtree(word)))
            else:
                right.push_back(self.attach(word, self.subtree(word)))
        cdef vector[vector[Span]] left_runs = self.runs(head, left)
        cdef vector[vector[Span]] right_runs = self.runs(head, right)

        # built[l * width + r] is the head with its l nearest left and r nearest right dependents.
        cdef int lefts = left.size(), rights = right.size(), width = rights + 1, l, r, had
        cdef bint narrow = (lefts + 1) * width <= MAX_LATTICE
        cdef vector[Span] built = vector[Span]((lefts + 1) * width)
        cdef Span* into
        built[0] = self.word(head)
        for l in range(lefts + 1):
            for r in range(rights + 1):
                if (l == 0 and r == 0) or not (narrow or l == 0 or r == rights):
                    continue
                into = &built[l * width + r]
                into[0] = self.span(
                    left[l - 1].start if l else head, right[r - 1].end if r else head + 1, OPEN
                )
                for had in range(max(l - self.max_run, 0), l):
                    self.join(head, into, &built[had * width + r], &left_runs[had][l - had - 1])
                for had in range(max(r - self.max_run, 0), r):
                    self.join(head, into, &built[l * width + had], &right_runs[had][r - had - 1])
        self.close(&built.back())
        return built.back()

    cdef Span word(self, int word) except *:
        cdef Span span = self.span(word, word + 1, OPEN)
        cdef Translation translation
        cdef vector[int] origins
        cdef int number, item
        for number in self.steps.translations_of[word]:
            translation = self.steps.translations[number]
            if not translation.wanted:
                continue
            item = self.item(&span, number, NO_PATH, False)
            if translation.length == WILDCARD:
                self.forest.add_copy(item, word, translation.rule)
                continue
            origins.assign(translation.length, word)
            self.forest.add(
                item, NULL, 0, translation.words, origins.data(), translation.length,
                translation.rule, NONE,
            )
        return span

    cdef void close(self, Span* subtree) except *:
        cdef int block = self.forest.block_item(subtree.start, subtree.end), tail_yield = -1
        cdef Item item
        for item in subtree.items:
            if item.open_path == NO_PATH:
                self.forest.add(block, &item.id, 1, &tail_yield, NULL, 1, NONE, NONE)

    cdef Span attach(self, int word, Span subtree) except *:
        cdef Span span = self.span(subtree.start, subtree.end, ATTACHED)
        cdef int tail, closed = self.forest.closed_item(subtree.start, subtree.end)
        cdef vector[int] target, origins
        cdef Step step
        for step in self.steps.steps_of[word]:
            tail = closed
            if step.dependent != ANY:
                tail = _find(&subtree, step.dependent, step.needs, False)
            if tail == NONE:
                continue
            target.assign(step.inserted, step.inserted + step.inserted_length)
            target.insert(target.end() if step.to_the_right else target.begin(), -1)
            origins.assign(target.size(), word)
            self.forest.add(
                self.item(&span, step.head, step.gives, step.to_the_right), &tail, 1,
                target.data(), origins.data(), target.size(), step.rule, NONE,
            )
            self.forest.edges.back().owner = step.owner
        return span

    cdef vector[vector[Span]] runs(self, int head, vector[Span]& attached) except *:
        """Entry [i][n] is dependent i with the n beyond it.

        Joining dependents one by one keeps the nearer one nearer. A run does the opposite.
        """
        cdef vector[vector[Span]] runs = vector[vector[Span]](attached.size())
        cdef int first, further, size = attached.size()
        cdef Span run
        cdef Span* shorter
        for first in range(size):
            runs[first].push_back(attached[first])
            for further in range(first + 1, min(first + self.max_run, size)):
                shorter = &runs[first].back()
                run = self.span(
                    min(shorter.start, attached[further].start),
                    max(shorter.end, attached[further].end),
                    ATTACHED,
                )
                self.join(head, &run, &attached[further], shorter)
                runs[first].push_back(run)
        return runs

    cdef void join(self, int head, Span* into, Span* inner, Span* outer) except *:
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

    cdef int merge_paths(self, Span* into, int inner, int outer) noexcept:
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

    cdef Span span(self, int start, int end, Stage stage) except *:
        cdef Span span
        span.start, span.end, span.cell = start, end, self.forest.cell(start, end, stage)
        return span

    cdef int item(self, Span* span, int translation, int open_path, bint to_the_right) except -1:
        cdef int item = _find(span, translation, open_path, to_the_right)
        if item == NONE:
            item = self.forest.new_item(span.cell)
            span.items.push_back(Item(item, translation, open_path, to_the_right))
        return item


cdef int _find(Span* span, int translation, int open_path, bint to_the_right) noexcept:
    cdef Item item
    for item in span.items:
        if item.open_path == open_path and item.translation == translation:
            if item.to_the_right == to_the_right:
                return item.id
    return NONE
