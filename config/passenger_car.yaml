# A passenger car whose stack publishes the three inputs as Float64, in SI units.
/**:
  ros__parameters:
    time_headway: 1.5  # s; the time gap
    standstill_gap: 5.0  # m
    set_speed: 30.0  # m/s
    actuator_lag: 0.5  # s; measure these three on your own vehicle
    actuator_delay: 0.1  # s
    sensor_latency: 0.05  # s
    min_acceleration: -8.0  # m/s^2; what the brakes give on a dry road
