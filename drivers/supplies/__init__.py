"""Programmable supplies: one SCPI driver, and a table of commands for each model."""
