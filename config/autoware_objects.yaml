# Between Autoware's trajectory follower and its command gate, with its tracked objects. The
# follower's steering passes, and its speed and acceleration are capped. Its topic is no launch
# argument: in tier4_control_launch's control.launch.xml, change the remap of ~/output/control_cmd
# for the trajectory follower to the request topic below.
/**:
  ros__parameters:
    objects:
      topic: /perception/object_recognition/tracking/objects
      type: autoware_perception_msgs/msg/TrackedObjects
      max_height: 3.0  # m; vehicle_height of your vehicle_info, and a margin. Raise it for a bus
      ignore_classes: [over_drivable, under_drivable]
    mount: {front: 3.79}  # m; wheel_base and front_overhang of your vehicle_info
    vehicle_width: 1.9  # m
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
