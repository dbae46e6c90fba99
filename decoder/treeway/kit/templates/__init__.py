"""What `treeway plugins new` copies: a working plugin of each kind, and the files around it."""
