"""Drawn newspaper pages with exact truth, for the demo, the tests and training."""
