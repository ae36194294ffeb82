"""Lists of objects: from a stack's message to detections in the car's axes."""
