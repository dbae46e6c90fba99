"""A small model-written English-French corpus with trees, which `treeway demo` learns from."""
