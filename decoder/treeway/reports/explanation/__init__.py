"""Why a sentence got its translation: on a terminal, as a page, and in a notebook."""
