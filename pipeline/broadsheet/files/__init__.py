"""Locations on disk and S3, and the text, XML and job files that people give."""
