"""Scoring layouts against PAGE XML."""
