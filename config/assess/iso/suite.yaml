title: ISO 15622:2018, adaptive cruise control
source: The standard's text was not read. Its limits are second-hand, and its tests unconfirmed.
for_cars: true
tests: [iso_time_gap, iso_stop, iso_discrimination, iso_curve, iso_speeding_up, iso_slowing]
let:
  v: speed / 3.6
set:
  initial.speed: v
  set_speed: v
  expect.iso_deceleration: {max: 1}
  expect.iso_acceleration: {max: 1}
  expect.iso_jerk: {max: 1}
