"""Projections, histograms and YODA files."""
