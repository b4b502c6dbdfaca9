"""The default method: a small network reads the page with its texture planes. See docs/methods/refined.md."""
