"""Translators' files: TMX, XLIFF and PO. `catalogues` chooses among them."""
