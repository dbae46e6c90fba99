"""Public corpora that Treeway can fetch."""
