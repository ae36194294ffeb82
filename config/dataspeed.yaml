# A Dataspeed drive-by-wire kit, through its longitudinal controller. Steering has its own topic,
# so nothing is relayed. Set the lead's topics to your own, and `ego_speed` to, for instance,
# {topic: /vehicle/vehicle_velocity, type: ds_dbw_msgs/msg/VehicleVelocity,
#  field: vehicle_velocity_propulsion}.
/**:
  ros__parameters:
    rate: 50.0  # Hz; the kit expects a command every 20 ms, and gives up after 100 ms
    # The node is engaged while the kit is enabled. A pedal or the wheel overrides the kit, and so
    # disengages both, until the kit's enable buttons or a message on /vehicle/enable clear that.
    driver_cancel:
      topic: /vehicle/dbw_enabled
      type: std_msgs/msg/Bool
      scale: -1.0
      threshold: -0.5
      reason: the kit is disabled; enable it with its buttons or /vehicle/enable
    driver_resume: {topic: /vehicle/dbw_enabled, type: std_msgs/msg/Bool}
    output:
      command_topic: /vehicle/ulc/cmd
      command_type: ds_dbw_msgs/msg/UlcCmd
      fields:
        - cmd = acceleration
        - cmd_type = 2  # m/s^2
        - enable = active  # false until there is a range and a speed
        - limit_jerk_throttle = inf  # the law limits the jerk itself, except in an emergency
        - limit_jerk_brake = inf

    time_headway: 1.5  # s; the time gap
    set_speed: 30.0  # m/s
    actuator_lag: 0.5  # s; typical values, so measure your own
    actuator_delay: 0.1  # s
    min_acceleration: -5.0  # m/s^2; no more than your kit's limits let through
