"""Writing reports as tables, documents and signed files. Nothing here knows of the store."""
