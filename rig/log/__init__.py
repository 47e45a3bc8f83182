"""The log: one append-only SQLite file with the campaign, every sample and every event."""
