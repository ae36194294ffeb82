"""Lists of objects, scans and plans, and their frames. `readers.Perception` is the way in.

`frames/`, `lists/`, `plans/` and `scans/` convert messages, of rclpy and of rosbags alike.
`obstacles/` decides which points of a scan count.
"""
