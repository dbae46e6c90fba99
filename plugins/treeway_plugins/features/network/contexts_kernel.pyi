from treeway_plugins.arrays import Array

NOTHING: int
FIRST_JUMP: int
JUMPS: int
SHARED_ROWS: int

class SourceSide:
    slots: Array
    def __init__(
        self, words: Array, offsets: Array, heads: Array, tags: Array, relations: Array
    ) -> None: ...
    def target_groups(
        self, words: Array, offsets: Array, affiliations: Array
    ) -> dict[str, Array]: ...

def affiliations_of(linked: Array, offsets: Array, fallbacks: Array) -> Array: ...
def distinct(values: Array) -> tuple[Array, Array]: ...
