# A small robot that follows at about 0.5 m, at up to 2 m/s: Range and Odometry in, cmd_vel out.
# To steer, move your planner or joystick to cmd_vel_in and add `request: cmd_vel_in` to `output`.
/**:
  ros__parameters:
    lead_range: {topic: range, type: sensor_msgs/msg/Range}
    lead_range_rate: {topic: ""}
    ego_speed: {topic: odom, type: nav_msgs/msg/Odometry}
    output: {twist: Twist, dead_band: 0.3}  # m/s; many bases ignore slower commands

    # scan_robot, ackermann and f1tenth share this tuning.
    standstill_gap: 0.5  # m
    time_headway: 0.6  # s; the time gap
    set_speed: 2.0  # m/s
    actuator_lag: 0.15  # s; of the base's own speed control
    actuator_delay: 0.02  # s
    sensor_latency: 0.03  # s
    max_disturbance: 0.0  # the base holds its speed on a slope by itself

    k1: 1.0  # 1/s
    cruise_gain: 1.5  # 1/s
    slackness: 0.3  # m/s
    comfort_acceleration: 0.3  # m/s^2, as are the next eight
    max_acceleration: 1.5
    min_acceleration: -3.0
    ordinary_acceleration: 1.0
    ordinary_braking: 1.8
    ordinary_braking_slow: 1.8
    gentle_braking: 0.5
    coast_braking: 0.2
    drive_off_acceleration: 0.5

    range_noise: 0.01  # m
    target_jump: 0.15  # m
    confirm_time: 0.1  # s
    trust_time: 0.4  # s
    input_timeout: 0.45  # s; a 10 Hz sonar may miss three echoes
