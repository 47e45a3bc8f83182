"""The controller. It is the same in a rehearsal: only its `Surroundings` differ."""
