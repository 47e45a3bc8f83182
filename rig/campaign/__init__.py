"""The campaign file: its keys, how it is read, and what is checked before anything is touched."""
