format: 1
title: Minimum gap after a cut-in at 108 km/h, over closing speed (m/s) and time to collision (s).
scenario: cut_in_emergency
set: {duration: 12, expect: {}, vehicle.lag: 0.3}
vary:
  cut_ins.0.closing_speed: {min: 1, max: 25, count: 25}
  cut_ins.0.time_to_collision: {min: 0.3, max: 3.6, count: 23}
plot: {metric: min_gap, r157: true}
