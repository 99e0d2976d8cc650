"""How CPU time and memory grow with the number of jets, for three engines: the paper's section 4."""
