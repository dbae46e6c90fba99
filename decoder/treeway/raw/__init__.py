"""Ordinary text, to tokens and back: tokenising, casing, spacing, and what is left intact."""
