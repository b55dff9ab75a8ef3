"""Reading files, from their paths to sound facts. Nothing here knows of the store."""
