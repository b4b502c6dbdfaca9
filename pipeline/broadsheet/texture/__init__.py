"""GLCM texture: features, standardization, clustering and rank scoring. Arrays in, arrays out."""
