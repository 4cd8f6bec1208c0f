"""Readers, writers and database download."""
