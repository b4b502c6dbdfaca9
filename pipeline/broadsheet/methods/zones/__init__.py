"""The passing-window paper: three segmenters and one classifier of zones. See docs/methods/zones.md."""
