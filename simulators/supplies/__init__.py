"""AC and DC supplies: one behaviour, and a table of commands for each model."""
