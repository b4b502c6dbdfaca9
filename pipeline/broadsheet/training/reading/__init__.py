"""Teaching the reader roles and links, from real and drawn pages."""
