"""Fitting the delineator's networks: `python -m tools.waves`."""
