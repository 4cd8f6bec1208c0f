"""Fitting, code generation and documentation scripts. Not installed."""
