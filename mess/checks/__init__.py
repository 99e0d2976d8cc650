"""Checks of the physics, and measurements of time and memory."""
