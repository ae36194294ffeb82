format: 1
title: The physical model follows a lead over a hill, into a headwind.
note: >-
  The paper gives this model but no values for it; these are a mid-size car's. The torque
  controller measures the grade, but underrates rolling resistance and drag and ignores the wind.
duration: 60  # s
initial:
  gap: 25  # m
  speed: 20  # m/s
lead:
  speed: 20  # m/s
grade: [[100, 0], [200, 0.08], [450, 0.08], [600, -0.08], [800, -0.08], [900, 0]]  # [m, rise/run]
vehicle:
  model: physical
  lag: 0.4  # s
  delay: 0.05  # s
  physical:
    headwind: 5  # m/s
    nominal_rolling_resistance: 0.008
    nominal_drag: 0.3  # kg/m
controller:
  law: paper
  time_headway: 1.0  # s
  ki: 0.1
expect:
  min_gap: {min: 24}
  final_gap: {min: 24.8, max: 25.2}
  peak_braking: {max: 0.5}
