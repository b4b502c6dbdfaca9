"""Scripts that make the figures and pictures in the manual."""
