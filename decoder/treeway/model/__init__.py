"""The model folder, and the translator that it loads into."""
