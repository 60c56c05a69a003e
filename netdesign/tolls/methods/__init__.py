"""Methods that price given links, one a file. registry.py declares them."""
