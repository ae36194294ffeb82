# A laden lorry (truck) whose stack publishes the three inputs as Float64, in SI units.
/**:
  ros__parameters:
    time_headway: 2.0  # s; the time gap
    standstill_gap: 6.0  # m
    set_speed: 23.6  # m/s, which is 85 km/h
    vehicle_width: 2.55  # m
    actuator_lag: 0.7  # s; air brakes are slow. Measure these three on your own vehicle
    actuator_delay: 0.25  # s
    sensor_latency: 0.05  # s
    min_acceleration: -5.0  # m/s^2; what the brakes give when laden, on a dry road

    ordinary_braking: 2.5  # m/s^2, as are the rest; gentle, for the sake of the load
    ordinary_braking_slow: 3.0
    ordinary_acceleration: 1.0
    cruise_acceleration: 0.6
    drive_off_acceleration: 0.6
