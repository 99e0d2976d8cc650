"""The sector antenna shower."""
