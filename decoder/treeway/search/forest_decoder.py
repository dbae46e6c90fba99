"""The systems that search a forest: match rules, score edges, prune, and list the best."""

from dataclasses import dataclass, fields

from treeway.corpus.arrays import Doubles
from treeway.corpus.sentence import Sentence
from treeway.errors import TreewayError
from treeway.grammar.table import RuleTable
from treeway.search.chart import Chart
from treeway.search.feature_set import FeatureSet
from treeway.search.forest import Forest
from treeway.search.kbest import best_translations
from treeway.search.matches import Source, find_matches
from treeway.search.outlook import Outlook
from treeway.search.path_forest import add_path_rules
from treeway.search.translation import Translation

_TRANSLATIONS_FOR_LONGER_RULES = 50


@dataclass(frozen=True)
class SearchSettings:
    """These are the options `search.*`. Higher is slower and misses less."""

    beam: int = 60
    """Hypotheses kept for each cell of the forest."""
    edges: int = 120
    """Edges of the forest that are searched, for each source word."""
    translations: int = 10
    """Translations tried for each word, besides those that longer rules ask for."""
    arc_rules: int = 10
    """Rules tried for each source side with one arc."""
    path_rules: int = 4
    """Rules tried for each longer source side."""
    siblings: int = 4
    """The most neighbouring dependents that can move as one."""

    def __post_init__(self) -> None:
        for option in fields(self):
            if not 1 <= getattr(self, option.name) <= 1_000_000:
                raise TreewayError(f"search.{option.name} must be from 1 to 1,000,000")


FAST_SEARCH = {"beam": 20, "edges": 50, "arc_rules": 5, "path_rules": 2}
"""What `--search fast` changes."""


@dataclass(frozen=True, eq=False)
class ForestDecoder:
    table: RuleTable
    features: FeatureSet
    weights: Doubles
    settings: SearchSettings

    def forest(self, sentence: Sentence, *, deletions: bool = True) -> Forest:
        settings = self.settings
        source = Source.of(sentence, self.table.symbols)
        words = max(settings.translations, _TRANSLATIONS_FOR_LONGER_RULES)
        limits = [words, settings.arc_rules, settings.path_rules]
        matches = find_matches(self.table, source, limits, deletions=deletions)
        forest = Forest(source, matches, self.table.symbols.target)
        add_path_rules(forest, settings.translations, settings.siblings)
        return forest

    def search(self, forest: Forest) -> Chart:
        scorer = self.features.scorer(forest, self.weights)
        outlook = Outlook(scorer, self.settings.edges * len(forest.source))
        return Chart(scorer, outlook, self.settings.beam)

    def decode(self, sentence: Sentence, k: int, *, deletions: bool = True) -> list[Translation]:
        """Up to `k` distinct translations, the best first."""
        forest = self.forest(sentence, deletions=deletions)
        translations, scores, values = best_translations(self.search(forest), k)
        return [
            Translation(tuple(map(forest.word, words)), score, self.features.split(row))
            for words, score, row in zip(translations, scores, values.tolist(), strict=True)
        ]
