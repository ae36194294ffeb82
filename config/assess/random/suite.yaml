title: Random drives, emergencies and sensor failures, scaled to this vehicle
source: The scenes are ours. Load, lag and slope vary from run to run.
tests: [random_approach, random_stop_and_go, random_merge, random_cut_in, random_braking_lead,
        random_dropout, random_silence, random_bad_readings, random_frozen_radar, random_frozen_speed,
        random_zero_speed]
vary:
  pace: [0.3, 1]  # of the top speed
  load: [0, 1]
  slope: [-1, 1]
  lag: [0.8, 1.2]  # times the file's, as is the next
  delay: [0.8, 1.2]
let:
  v: pace * top_speed
  steady_gap: standstill_gap + time_headway * v
  event: 8  # s of steady driving, in which the slope is learnt
set:
  initial.speed: v
  set_speed: v
  # For a car, up to 6 % and 15 %. A base that holds its own speed has neither.
  grade: slope * 0.027 * min(max_disturbance, 2.2)
  vehicle.gain: 1 - load * 0.068 * min(max_disturbance, 2.2)
  vehicle.lag: lag * actuator_lag
  vehicle.delay: delay * actuator_delay
