"""One reader a file format. Each gives tables, and none decides what they mean."""
