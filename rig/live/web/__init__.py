"""What the page of a rig and the page of the monitor share."""
