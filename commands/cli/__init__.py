"""The command line. Modules here import little, and load the rest only when a command runs."""
