"""The commands that are written by hand, a module for each subject."""
