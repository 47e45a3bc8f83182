"""Chamber controllers, one module for each wire dialect."""
