"""The figures: their common style, and panels of histograms with ratios."""
