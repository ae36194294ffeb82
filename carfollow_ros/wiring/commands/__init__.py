"""The stack's own command message: a request relayed, and pedals."""
