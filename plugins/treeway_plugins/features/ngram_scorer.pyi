import treeway

class NgramScorer(treeway.StatefulFeature):
    def load(self, resources: treeway.Resources) -> None: ...
