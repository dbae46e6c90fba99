"""The stages from a parallel corpus to a tuned model."""
