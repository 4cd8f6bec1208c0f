"""Accuracy against reference annotations. docs/scoring.md defines each figure."""
