"""Each operation, declared once. The command line, Python and the web are all made from these.

`--help` loads every module here, so each imports what does the work only inside its methods.
"""
