format: 1
title: Cars with the paper's law amplify a wave, and those behind them with `road` damp it.
duration: 50  # s
initial: {gap: 25, speed: 20}  # m, m/s
lead:
  speed: 20  # m/s
  sine: {amplitude: 0.2, frequency: 0.24}  # m/s, Hz
vehicle: {lag: 0.5, delay: 0.1, min_acceleration: -10, max_acceleration: 4}
radar: {rate: 20, latency: 0.06, range_noise: 0.2, range_rate_noise: 0.1}
controller: {time_headway: 1.0}
followers:
  - {count: 3, controller: {law: paper}}
  - {count: 3}
  - {count: 2, vehicle: {model: physical, lag: 0.8}, controller: {time_headway: 1.6}}
expect:
  min_gap: {min: 20}
  amplification: {max: 1}
