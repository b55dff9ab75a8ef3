"""The one path that every write takes: a second person, a preview and its confirmation, and retries."""
