"""Showing answers: in the terminal, in plots and on a page."""
