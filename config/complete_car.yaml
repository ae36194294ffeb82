# A car with a radar object list, pedals, a steering node and a driver. Copy this file, and
# change each topic and type to yours. It commands nothing until the driver presses resume.
/**:
  ros__parameters:
    # What is ahead, and how the car moves.
    objects: {topic: radar/tracks, type: radar_msgs/msg/RadarTracks}
    mount:
      front: 3.7  # m from the base frame forward to the bumper
      x: -0.1  # the radar, from the middle of that bumper; or set `from_tf: true`
      y: 0.0
      yaw: 0.0
    ego_speed: {topic: odom, type: nav_msgs/msg/Odometry}  # signed; it gives the yaw rate too
    vehicle_width: 1.9  # m

    # The driver. These are the driver's own pedals, not reports that echo our command.
    start_engaged: false  # also after a restart
    driver_brake: {topic: driver/brake, type: std_msgs/msg/Bool, required: true}
    driver_cancel: {topic: driver/cancel, type: std_msgs/msg/Bool}
    driver_resume: {topic: driver/resume, type: std_msgs/msg/Bool}
    driver_accelerator: {topic: driver/accelerator, type: std_msgs/msg/Float32, threshold: 0.05}
    set_speed_input: {topic: driver/set_speed_kmh, type: std_msgs/msg/Float32, scale: 0.277778}

    # The command: any type with both pedals and the steering will do.
    output:
      command_topic: vehicle/command
      command_type: carla_msgs/msg/CarlaEgoVehicleControl
      fields: [throttle = throttle, brake = brake, reverse = reversing]
      throttle_map: maps/generic_car_throttle.csv  # made up; measure your own vehicle's
      brake_map: maps/generic_car_brake.csv
      request: vehicle/steering_in  # your steering node publishes the same type here
      steering_only: true  # its pedals set no limit
      keep_when_silent: [steer]  # if it dies, brake with the wheel where it was
      when_disengaged: relay  # a tap on the brake frees the pedals, and the steering goes on

    # The ride, and the vehicle; `carfollow identify` measures the lag and the dead time.
    set_speed: 25.0  # m/s, until the driver sets one
    time_headway: 1.5  # s; the time gap
    standstill_gap: 5.0  # m
    actuator_lag: 0.5  # s
    actuator_delay: 0.1  # s
    sensor_latency: 0.05  # s
    min_acceleration: -8.0  # m/s^2; no more than the brake map's last row
