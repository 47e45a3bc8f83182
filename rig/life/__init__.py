"""What the `life` commands read, and their results in words and as JSON fields."""
