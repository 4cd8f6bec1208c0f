"""Fitting of the default detector: `python -m tools.multiscale`."""
