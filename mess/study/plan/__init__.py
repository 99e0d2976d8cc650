"""What a config asks for: its sample sets, their sources, and the runs and figures of each."""
