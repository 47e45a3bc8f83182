"""Figures. `canvas` has the house style and saving; each other module draws one subject."""
