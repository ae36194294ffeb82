format: 1
title: The lead is followed through two curves, past oncoming cars and posts, with no path.
duration: 28  # s
initial: {speed: 18}  # m/s
traffic:
  curvature: [[60, 0], [120, -0.004], [210, -0.004], [310, 0.0035], [400, 0.0035], [460, 0]]
  cars:
    - {name: lead, gap: 30, speed: 18}
    - {name: bus, gap: 290, speed: 17, side: 3.5, oncoming: true, width: 2.5, length: 12}
    - {name: estate, gap: 560, speed: 22, side: 3.5, oncoming: true}
    - {name: motorcycle, gap: 820, speed: 24, side: 3.2, oncoming: true, width: 0.8, length: 2.2}
  posts: [{side: -3.4, spacing: 40}]
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, time_headway: 1.4, set_speed: 21}
expect:
  min_gap: {min: 26}
  peak_braking: {max: 1}
  takeover_time: never
