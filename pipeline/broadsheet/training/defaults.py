"""How long and how fast `refined` learns by default. `--help` reads this, so it imports nothing."""

# Steps and learning rate.
FROM_SCRATCH = (10_000, 3e-3)
FINE_TUNING = (600, 5e-4)
READER_FROM_SCRATCH = (8_000, 6e-3)  # for each of the reader's two networks
READER_FINE_TUNING = (600, 1.5e-3)
