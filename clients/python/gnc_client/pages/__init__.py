"""Self-contained HTML pages. matplotlib is slow to import, so import these only when needed."""
