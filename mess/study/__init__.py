"""Whole runs, peers, measurements and figures."""
