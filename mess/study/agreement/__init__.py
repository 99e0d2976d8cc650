"""Checks of the physics: closure, amplitudes, DGLAP, and Vincia (docs/agreement.md)."""
