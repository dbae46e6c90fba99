"""Comparison runs, explanations, and the pages that show them."""
