"""Training the learned methods. The default method needs the `train` extra."""
