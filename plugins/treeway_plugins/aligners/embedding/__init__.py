"""Word links from the contextual embeddings of a pretrained multilingual encoder."""
