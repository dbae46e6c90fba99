from treeway.search.forest import Forest
from treeway.search.matches import Matches

def add_path_rules(forest: Forest, matches: Matches, translations: int, max_run: int) -> None: ...
