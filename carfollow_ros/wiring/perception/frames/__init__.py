"""Frames: where does a message's frame lie, seen from the car? It needs no tf2 library."""
