"""Bytes and lines from files and pipes, and output that is written whole or not at all."""
