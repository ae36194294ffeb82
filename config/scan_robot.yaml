# A robot 0.4 m wide with a lidar at its front, that stops 0.5 m short of any obstacle in its path.
# Move your planner or joystick to cmd_vel_in; it comes out on cmd_vel, slowed when necessary.
/**:
  ros__parameters:
    scan: {topic: scan}
    mount:
      front: 0.2  # m from the axle forward to the bumper
      x: 0.0  # the lidar, from the middle of that bumper; or set `from_tf: true`
      y: 0.0
      z: 0.2
      yaw: 0.0
    ego_speed: {topic: odom, type: nav_msgs/msg/Odometry}
    output:
      twist: Twist
      request: cmd_vel_in
      keep_curvature: true
      dead_band: 0.3  # m/s; many bases ignore slower commands

    # The tuning is that of small_robot, but for the width and the lidar.
    vehicle_width: 0.4  # m
    standstill_gap: 0.5  # m
    blind_range: 0.3  # m; what vanishes nearer than this may be under the lidar's minimum range
    time_headway: 0.6  # s; the time gap
    set_speed: 2.0  # m/s
    actuator_lag: 0.15  # s; of the base's own speed control
    actuator_delay: 0.02  # s
    sensor_latency: 0.05  # s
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

    range_noise: 0.06  # m; the nearest point of a person is less steady than the lidar
    target_jump: 0.15  # m
    confirm_time: 0.1  # s
    trust_time: 0.4  # s
    dropout_time: 0.8  # s
    input_timeout: 0.5  # s; two scans of a 5 Hz lidar
