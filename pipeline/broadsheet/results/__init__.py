"""Reading a store: queries, overlays, the report and exports."""
