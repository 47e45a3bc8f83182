"""The results of the `life` commands, in words and as JSON fields."""
