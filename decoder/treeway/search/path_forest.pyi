from treeway.search.forest import Forest
from treeway.search.matcher import Matcher

def add_path_rules(
    forest: Forest, matcher: Matcher, translations: int, max_run: int, breaks: bool
) -> None: ...
