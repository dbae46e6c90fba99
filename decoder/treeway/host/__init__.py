"""The plugin host: hooks, the protocols that plugins follow, and the registry."""
