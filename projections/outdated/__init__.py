"""Recorded results whose inputs have changed since they were worked out."""
