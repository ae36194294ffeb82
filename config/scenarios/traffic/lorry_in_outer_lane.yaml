format: 1
title: A slow lorry in the outer lane of a curve is dead ahead for a while, and is passed.
duration: 16  # s
initial: {speed: 26}  # m/s
traffic:
  curvature: -0.0018  # 1/m, to the right
  cars:
    - {name: lorry, gap: 115, speed: 16, side: 3.5, width: 2.5, length: 14}
  posts: [{side: -3.2, spacing: 35}]
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, time_headway: 1.4, set_speed: 26}
expect:
  peak_braking: {max: 0.5}
  speed_lost: {max: 0.5}
  takeover_time: never
