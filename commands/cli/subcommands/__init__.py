"""The commands, a module for each subject. Every module here is loaded at start, so each imports little."""
