"""What a map shows, and its drawing on a page and in a report."""
