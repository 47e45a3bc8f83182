"""The physical model: air, power and units. It knows nothing of any wire dialect."""
