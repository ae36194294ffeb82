format: 1
title: A slower car merges from the right while it gathers speed.
duration: 22  # s
initial: {speed: 25}  # m/s
traffic:
  cars:
    - {name: merging car, gap: 72, speed: [[0, 16], [12, 22]], side: [[2, -4], [7, 0]]}
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, time_headway: 1.4, set_speed: 25}
expect:
  min_gap: {min: 15}
  peak_braking: {max: 3.5}
  final_speed: {min: 21.5, max: 22.5}
  takeover_time: never
