"""The main job: from event files, through an engine, to sinks and a result."""
