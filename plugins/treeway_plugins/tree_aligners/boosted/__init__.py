"""The default tree aligner where there are gold links."""
