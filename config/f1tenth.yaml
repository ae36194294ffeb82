# An F1TENTH car with its lidar, at up to 2 m/s. Move your planner from `drive` to `drive_in`: its
# steering passes, and its speed is capped.
/**:
  ros__parameters:
    scan: {topic: scan}
    mount:
      front: 0.45  # m from the rear axle forward to the bumper
      x: -0.18  # the lidar, from the middle of that bumper; or set `from_tf: true`
    # The stock VESC driver reports forward motion, and so each turn, with the wrong sign. On a car
    # whose odometry was calibrated both scales are 1, as in the gym, whose topic is ego_racecar/odom.
    ego_speed: {topic: odom, type: nav_msgs/msg/Odometry, scale: -1.0}
    yaw_rate: {topic: odom, type: nav_msgs/msg/Odometry, scale: -1.0}
    output:
      dead_band: 0.3  # m/s; a motor without sensors ignores slower commands
      command_topic: drive
      command_type: ackermann_msgs/msg/AckermannDriveStamped
      fields:
        - drive.speed = speed
        - drive.acceleration = 0  # these two are limits, which would soften the braking; 0 is none
        - drive.jerk = 0
      request: drive_in
      keep_when_silent: [drive.steering_angle]

    # The tuning is that of small_robot, but for the width and the lidar.
    vehicle_width: 0.31  # m
    standstill_gap: 0.5  # m
    blind_range: 0.2  # m; the lidar sits behind the bumper, and sees all that is ahead of it
    time_headway: 0.6  # s; the time gap
    set_speed: 2.0  # m/s
    actuator_lag: 0.15  # s; of the motor's own speed control
    actuator_delay: 0.02  # s
    sensor_latency: 0.03  # s
    max_disturbance: 0.0  # the motor holds its speed on a slope by itself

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

    range_noise: 0.06  # m; the nearest point of a car is less steady than the lidar
    target_jump: 0.15  # m
    confirm_time: 0.1  # s
    trust_time: 0.4  # s
    dropout_time: 0.8  # s
    input_timeout: 0.3  # s
