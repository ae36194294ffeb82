format: 1
title: A drive from which `carfollow identify` can tell the vehicle's lag and dead time.
duration: 62  # s
initial: {gap: 20, speed: 15}  # m, m/s
lead:
  # Brisk changes between +1, 0 and -2 m/s^2, of unequal lengths. [time, speed]
  speed: [[3, 15], [7, 19], [9, 19], [11, 15], [13, 15], [16, 18], [17.5, 15], [20, 15], [24, 19],
          [26, 15], [29, 18], [31, 18], [33, 14], [35, 14], [39, 18], [40.5, 15], [43, 17.5],
          [45, 17.5], [47, 13.5], [51, 17.5], [53, 17.5], [54.5, 14.5], [57, 17], [58, 15]]
vehicle: {lag: 0.6, delay: 0.14, min_acceleration: -10, max_acceleration: 4}
radar: {rate: 20, latency: 0.06, range_noise: 0.2, range_rate_noise: 0.1, speed_noise: 0.02}
controller: {law: road, time_headway: 1.0}
expect:
  min_gap: {min: 15}
  takeover_time: never
