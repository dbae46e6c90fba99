"""N-gram language models: Kneser-Ney estimation, and scoring through KenLM."""
