"""One page for every rig on a broker."""
