format: 1
title: The lead slows among neighbours, seen as points, with missed detections and false positives.
duration: 26  # s
initial: {speed: 22}  # m/s
traffic:
  cars:
    - {name: lead, gap: 36, speed: [[7, 22], [13, 12]]}
    - {name: left, gap: 14, speed: 23, side: 3.5}
    - {name: right, gap: 55, speed: 17, side: -3.5}
  posts: [{side: -6.5, spacing: 30}]
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, misses: 0.05, strays: 1,
           has_identities: false, has_widths: false}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1, has_range_rate: false}
controller: {law: road, time_headway: 1.4, set_speed: 22}
expect:
  min_gap: {min: 12}
  peak_braking: {max: 3.5}
  final_speed: {min: 11.5, max: 12.5}
  takeover_time: never
