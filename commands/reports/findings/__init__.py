"""Findings in words, and those that a version keeps. Any report may use these; `checks` lists findings."""
