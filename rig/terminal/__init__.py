"""A campaign's state as text: once for `status`, and live while it runs."""
