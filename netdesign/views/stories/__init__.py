"""One module a question: its result as a headline, figures, maps, charts and tables."""
