"""Words in pieces: learning where to cut them, and joining them again."""
