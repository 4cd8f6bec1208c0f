"""Summaries, screening, plots and the HTML page. docs/report.md defines each figure."""
