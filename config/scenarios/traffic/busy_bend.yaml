format: 1
title: In a busy curve a van cuts in, and later pulls out round a stopped car.
duration: 36  # s
initial: {speed: 22}  # m/s
traffic:
  curvature: [[30, 0], [110, 0.0022], [330, 0.0022], [420, -0.0025]]  # [m, 1/m]
  cars:  # gap and side in m; side is positive to the left
    - {name: saloon, gap: 44, speed: [[6, 22], [10, 25]], side: [[11, 0], [15, 3.5]]}
    - {name: van, gap: 42, speed: 19.5, width: 2, length: 5.5,
       side: [[5, -3.5], [9, 0], [17, 0], [20, 3.5]]}
    - {name: lorry, gap: 85, speed: 16, side: -3.5, width: 2.5, length: 12}
    - {name: taxi, gap: 8, speed: 25, side: 3.5}
    - {name: stopped car, gap: 490}
  posts: [{side: -6.2, spacing: 20}, {side: 6.2, spacing: 20}]
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002, strays: 0.3, path: 120}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, time_headway: 1.4, set_speed: 24}
expect:
  min_gap: {min: 3}
  peak_braking: {max: 4.5}
  final_speed: {max: 0}
  takeover_time: never
