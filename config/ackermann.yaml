# A 1:10 car with a Range sensor, at up to 2 m/s; with a lidar, use f1tenth. Move your planner from
# `drive` to `drive_in`: its steering passes, and its speed is capped.
/**:
  ros__parameters:
    lead_range: {topic: range, type: sensor_msgs/msg/Range}
    lead_range_rate: {topic: ""}
    ego_speed: {topic: odom, type: nav_msgs/msg/Odometry}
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

    # The tuning is that of small_robot.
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
