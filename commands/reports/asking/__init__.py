"""The parts of a question, as people type them: months, points in the log, keys and participants."""
