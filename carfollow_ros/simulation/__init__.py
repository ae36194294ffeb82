"""The closed loop of traffic, sensors, controller and car."""
