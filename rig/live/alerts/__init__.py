"""Tells people, through apprise, of what needs them."""
