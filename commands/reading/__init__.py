"""The one reader under every command that takes a file: paths -> files -> grids -> tables -> sheets."""
