format: 1
title: With a path, the car slows before each of two sharp curves, and then regains its set speed.
duration: 48  # s
initial: {speed: 24}  # m/s
traffic:
  # [m, 1/m]: radii of 100 and 160 m, which allow 14 and 18 m/s
  curvature: [[190, 0], [230, 0.01], [320, 0.01], [360, 0], [480, 0], [520, -0.0063], [620, -0.0063],
              [660, 0]]
  cars:
    - {name: bus, gap: 500, speed: 13, side: 3.5, oncoming: true, width: 2.5, length: 12}
  posts: [{side: -3.4, spacing: 40}]
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, path: 200}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, set_speed: 24, max_lateral_acceleration: 2}
expect:
  speed_lost: {min: 9.5, max: 10.5}
  peak_braking: {max: 2}
  final_speed: {min: 23}
  takeover_time: never
