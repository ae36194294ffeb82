format: 1
title: A queue stands just inside a tight curve, and the lane is given as a path.
note: Without the path the queue seems to be beside the road until late. Try traffic.sensor.path=0.
duration: 26  # s
initial: {speed: 20}  # m/s
traffic:
  curvature: [[150, 0], [180, -0.007]]
  cars:
    - {name: last in queue, gap: 225}
    - {name: next in queue, gap: 232}
  posts: [{side: 3.4, spacing: 15}]
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, path: 140}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, time_headway: 1.4, set_speed: 20}
expect:
  min_gap: {min: 3.5}
  peak_braking: {max: 3}
  final_speed: {max: 0}
  takeover_time: never
