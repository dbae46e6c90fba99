"""The model folder: its files, its manifest, and the systems that it can hold."""
