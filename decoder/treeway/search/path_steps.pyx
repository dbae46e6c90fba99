"""Takes matched path rules apart into the steps by which the forest applies them, an arc each."""

from treeway.grammar.path_code cimport MAX_NODES, WILDCARD, RuleRows, path_tokens
from treeway.search.forest cimport NONE

from treeway.search.matches import rule_batch


cdef class Steps:
    """A word may take its `limit` likeliest translations, and any that a longer rule asks for."""

    def __init__(self, source, matches, int limit):
        cdef RuleRows rows = RuleRows(*rule_batch(matches))
        cdef const int[::1] heads = source.heads, sizes = matches.sizes
        cdef const int[::1] first = matches.first, last = matches.last, top = matches.top
        cdef int words[MAX_NODES]
        cdef Rule rule
        cdef int match
        self.translations_of.resize(heads.shape[0])
        self.steps_of.resize(heads.shape[0])
        for match in range(sizes.shape[0]):
            if sizes[match] == 1:
                rows.read(match, &rule)
                self.add_translation(match, top[match], &rule.nodes[0], limit)
        for match in range(sizes.shape[0]):
            if sizes[match] > 1:
                rows.read(match, &rule)
                path_tokens(&heads[0], first[match], last[match], top[match], words)
                self.add_steps(match, &rule, words)

    cdef void add_translation(self, int match, int word, Node* node, int limit) except *:
        cdef bint wanted = <int> self.translations_of[word].size() < limit
        self.translation_ids[_key(word, node)] = self.translations.size()
        self.translations_of[word].push_back(self.translations.size())
        self.translations.push_back(Translation(match, node.words, node.length, wanted))

    cdef void add_steps(self, int match, Rule* rule, const int* words) except *:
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
                    return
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


cdef OpenPath _arm(Rule* rule, const int* words, int opened, int arm, int mate) noexcept:
    cdef int head_rank = rule.nodes[rule.nodes[arm].head].rank
    cdef int own = rule.nodes[arm].rank - head_rank, other = rule.nodes[mate].rank - head_rank
    return OpenPath(opened + mate, words[mate], own * other > 0 and abs(own) > abs(other))


cdef unsigned long long _key(int word, Node* node) noexcept:
    """A hash of a word's position and one of its translations."""
    cdef unsigned long long key = <unsigned long long> word << 32 | <unsigned int> node.length
    cdef int target
    for target in node.words[:max(node.length, 0)]:
        key = (key * 0x9E3779B97F4A7C15ULL ^ key >> 29) + target
    return key
