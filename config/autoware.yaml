# Between Autoware's trajectory follower and its command gate. Remap the follower's output to the
# request topic: its steering passes, and its speed and acceleration are capped.
/**:
  ros__parameters:
    ego_speed: {topic: /localization/kinematic_state, type: nav_msgs/msg/Odometry}
    output:
      command_topic: /control/trajectory_follower/control_cmd
      command_type: autoware_control_msgs/msg/Control
      fields:
        - longitudinal.velocity = speed
        - longitudinal.acceleration = acceleration
        - longitudinal.is_defined_acceleration = true
        - longitudinal.is_defined_jerk = false  # the follower's jerk is not that of our command
      request: /control/trajectory_follower/control_cmd_in
      keep_when_silent: [lateral.steering_tire_angle]

    time_headway: 1.5  # s
    set_speed: 30.0  # m/s
    actuator_lag: 0.5  # s; typical values, so measure your own
    actuator_delay: 0.1  # s
    min_acceleration: -5.0  # m/s^2; no more than the command gate lets through
