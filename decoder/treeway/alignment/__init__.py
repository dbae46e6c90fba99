"""Word links and node links: training aligners, and running them over a corpus."""
