"""The benchmark. Each part prints a Markdown table; compare figures only within one run."""
