"""Finding the spec's inputs among a source's names, rows and columns, whatever its format."""
