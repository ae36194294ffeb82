# As carla_objects, but for a range and range rate that you publish on lead/range and
# lead/range_rate: the bridge has neither.
/**:
  ros__parameters:
    use_sim_time: true  # the bridge runs as fast as it can
    ego_speed: {topic: /carla/ego_vehicle/speedometer, type: std_msgs/msg/Float32}
    output:
      command_topic: /carla/ego_vehicle/vehicle_control_cmd
      command_type: carla_msgs/msg/CarlaEgoVehicleControl
      fields: [throttle = throttle, brake = brake, reverse = reversing]
      throttle_map: maps/generic_car_throttle.csv  # made up; measure your own vehicle's
      brake_map: maps/generic_car_brake.csv
      request: /carla/ego_vehicle/vehicle_control_cmd_in
      keep_when_silent: [steer, hand_brake]

    time_headway: 1.5  # s; the time gap
    set_speed: 30.0  # m/s
    actuator_lag: 0.5  # s; typical values, so measure your own
    actuator_delay: 0.1  # s
    min_acceleration: -8.0  # m/s^2; no more than the brake map's last row
