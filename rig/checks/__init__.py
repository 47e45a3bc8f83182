"""How a unit is looked at, and how what is seen becomes pass, fail or error."""
