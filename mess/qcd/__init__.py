"""The strong coupling and parton densities."""
