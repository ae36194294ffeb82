"""The ego vehicle: how does it respond to a command? docs/vehicle.md explains it.

In this folder, a "slope" is the acceleration that the grade and drag cause, a "reckoned" speed is
dead-reckoned from the commands, and the "floor" is the speed under which a speedometer reads zero.
"""
