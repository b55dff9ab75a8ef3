"""Pages and an HTTP API over the command line's reports and, under `serve --write`, its actions."""
