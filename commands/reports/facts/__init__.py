"""The facts and batches on record, and the templates and reference for recording more."""
