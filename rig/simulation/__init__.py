"""The one place where the rig meets the simulators."""
