"""Shower histories and the CKKW-L weight."""
