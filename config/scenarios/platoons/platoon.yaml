format: 1
title: Five cars follow a leader that brakes and recovers, twice.
duration: 50  # s
initial: {gap: 25, speed: 20}  # m, m/s
lead:
  speed: [[3, 20], [6, 14], [12, 20], [20, 20], [22, 16], [26, 20]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.1, min_acceleration: -10, max_acceleration: 4}
radar: {rate: 20, latency: 0.06, range_noise: 0.2, range_rate_noise: 0.1}
controller: {time_headway: 1.0}
followers:
  - {count: 5}
expect:
  min_gap: {min: 15}
  road:
    amplification: {max: 0.8}
    takeover_time: never
