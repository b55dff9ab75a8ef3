"""A monthly report over several months."""
