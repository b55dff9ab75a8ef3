"""The checks, a module for each subject. The registry finds every `@check` in this folder."""
