"""Which pages exist, and their pixels."""
