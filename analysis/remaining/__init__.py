"""Remaining life from failure times, from degradation, or from both (reassessment 4.1 to 4.3)."""
