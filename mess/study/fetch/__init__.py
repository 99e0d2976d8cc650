"""Fetching samples from URLs and Zenodo records."""
