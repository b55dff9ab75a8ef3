"""Disputes (5.10, 5.11.1, 5.11.3): proposed corrections, held apart from the facts until they are upheld."""
