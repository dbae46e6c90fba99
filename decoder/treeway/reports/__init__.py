"""Explanations, pictures, and the pages that show them."""
