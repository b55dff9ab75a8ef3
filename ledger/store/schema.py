"""What a reader must know of the tables. They are defined in `tables`, which only a write loads."""

# The latest that this program reads. A ledger is marked with the lowest that its events allow.
FORMAT = 3

# The log's indexes, by their columns.
BY_VERSION = ("stream", "version")
DIRECTORY = ("stream", "batch", "version")
INDEXES = (BY_VERSION, DIRECTORY)
