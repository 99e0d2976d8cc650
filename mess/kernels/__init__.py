"""What compiled code, and all else, stands on: compilation, random streams, four-vectors, errors, paths."""
