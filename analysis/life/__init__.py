"""Life distributions fitted to failure times, and remaining life."""
