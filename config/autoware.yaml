# As autoware_objects, which says how to move the follower's topic, but for a range and range rate
# that you publish on lead/range and lead/range_rate.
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
      when_disengaged: relay  # the follower drives on; a zero of ours would hold the speed

    # The stock gate passes 5 m/s^2 of braking up to 20 m/s, and less above. It builds that up at
    # 5 m/s^3, which in a sudden stop acts as more dead time.
    set_speed: 20.0  # m/s
    min_acceleration: -5.0  # m/s^2
    actuator_delay: 0.35  # s; 0.25 for the gate, and the vehicle's own 0.1
    actuator_lag: 0.5  # s; typical, so measure your own
    time_headway: 2.0  # s; the time gap
