"""Numbers, stamps and the driver, from messages."""
