"""Built-in tree-level samples."""
