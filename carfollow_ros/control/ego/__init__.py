"""The ego vehicle: how does it answer a command? docs/road.md explains it."""
