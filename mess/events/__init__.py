"""The columnar event batch, and event files."""
