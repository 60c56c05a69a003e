"""From bytes to tables: finding files, decoding them, and reading cells."""
