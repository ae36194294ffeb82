format: 1
title: Behind a lead that varies its speed and taps its brakes, the smooth style lets the gap vary.
duration: 70  # s
initial: {speed: 25, gap: 40}  # m/s, m
lead:
  speed: [[8, 25], [9, 23], [13, 25], [22, 25], [25, 26.5], [29, 24], [33, 26], [37, 24.5], [40, 25],
          [50, 25], [54, 20]]
vehicle: {lag: 0.5, delay: 0.1}
radar: {rate: 20, latency: 0.06, range_noise: 0.2, range_rate_noise: 0.1}
controller: {law: road, style: smooth, time_headway: 1.4}
expect:
  min_gap: {min: 24}
  peak_braking: {max: 1.3}
  braking_jerk: {max: 0.8}
  takeover_time: never
