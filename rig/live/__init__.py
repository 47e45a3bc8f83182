"""The page, MQTT and alerts. They only read the log, on real time and on threads of their own."""
