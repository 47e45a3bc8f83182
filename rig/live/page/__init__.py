"""The page of one log, live or replayed."""
