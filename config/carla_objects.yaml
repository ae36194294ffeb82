# A car in CARLA, with the bridge's objects and odometry; give the car the pseudo sensors
# sensor.pseudo.objects and sensor.pseudo.odom. Move your agent to the request topic: its steering
# passes, and its pedals are limits. If it only steers, add `steering_only: true` to `output`.
/**:
  ros__parameters:
    use_sim_time: true  # the bridge runs as fast as it can
    objects:
      topic: /carla/ego_vehicle/objects  # in `map`; /carla/objects, which lists this car too, also works
      type: derived_object_msgs/msg/ObjectArray
      velocity: ground  # also of a standing car, although the bridge sets no detection_level
      max_height: 3.0  # m; for traffic on a bridge above. Raise it for a truck
    ego_speed: {topic: /carla/ego_vehicle/odometry, type: nav_msgs/msg/Odometry}
    mount: {front: 2.4}  # m from the car's middle to its bumper
    output:
      command_topic: /carla/ego_vehicle/vehicle_control_cmd
      command_type: carla_msgs/msg/CarlaEgoVehicleControl
      frame_id: ego_vehicle
      fields: [throttle = throttle, brake = brake, reverse = reversing]
      throttle_map: maps/generic_car_throttle.csv  # made up; measure your own vehicle's
      brake_map: maps/generic_car_brake.csv
      request: /carla/ego_vehicle/vehicle_control_cmd_in
      keep_when_silent: [steer, hand_brake]

    vehicle_width: 2.0  # m
    time_headway: 1.5  # s; the time gap
    set_speed: 30.0  # m/s
    actuator_lag: 0.5  # s; typical values, so measure your own
    actuator_delay: 0.1  # s
    min_acceleration: -8.0  # m/s^2; no more than the brake map's last row
