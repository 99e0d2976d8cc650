"""Other people's programs: Pythia and Rivet."""
