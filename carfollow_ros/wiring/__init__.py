"""How the controller connects to a vehicle stack, with no ROS in it."""
