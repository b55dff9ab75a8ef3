"""Reading (sources -> grids -> tables -> values) and writing. Nothing here knows of the store."""
