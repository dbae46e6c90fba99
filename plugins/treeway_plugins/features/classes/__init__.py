"""Language models over word classes."""
