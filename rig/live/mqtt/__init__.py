"""Publishes a log to an MQTT broker."""
