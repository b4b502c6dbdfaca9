"""From masks to regions: outlines, columns and reading order. Arrays in, regions out."""
