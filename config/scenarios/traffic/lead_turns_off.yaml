format: 1
title: The lead moves into a turning lane and stops there.
duration: 18  # s
initial: {speed: 19}  # m/s
traffic:
  cars:
    - {name: turning car, gap: 32, speed: [[5, 19], [13, 0]], side: [[3, 0], [6.5, 3.5]]}
  sensor: {side_noise: 0.15, yaw_rate_noise: 0.002}
vehicle: {lag: 0.4, delay: 0.1, min_acceleration: -9, max_acceleration: 3}
radar: {rate: 20, latency: 0.06, reach: 160, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, time_headway: 1.4, set_speed: 19}
expect:
  speed_lost: {max: 2}
  final_speed: {min: 18.7}
  takeover_time: never
