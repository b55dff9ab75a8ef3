"""How a file is read, as data that a person can see, change and keep."""
