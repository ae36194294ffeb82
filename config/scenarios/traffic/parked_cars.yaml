format: 1
title: Parked cars are passed, but a van that sticks out into the lane is stopped for.
duration: 26  # s
initial: {speed: 12}  # m/s
traffic:
  cars:
    - {name: parked 1, gap: 45, side: -3}
    - {name: parked 2, gap: 52, side: -3.1}
    - {name: parked 3, gap: 80, side: 3.2}
    - {name: parked 4, gap: 104, side: -2.9}
    - {name: van, gap: 170, side: -1.1, width: 2.1, length: 6}
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, time_headway: 1.4, set_speed: 12}
expect:
  min_gap: {min: 3.5}
  peak_braking: {max: 3}
  final_gap: {max: 7}
  final_speed: {max: 0}
