# The topics of the CIRCLES cars (jmscslgroup/can_to_ros). They are ROS 1, so bridge them or use
# this file for replay. Check the sign of /rel_vel: it must be negative when closing, and one of
# their launch files flips it. If it is flipped, set its scale to -1.
/**:
  ros__parameters:
    lead_range: {topic: /lead_dist}
    lead_range_rate: {topic: /rel_vel, scale: 1.0}
    ego_speed: {topic: /car/state/vel_x}
    no_lead_above: 250.0  # m; the radar sends 252 for no lead
    output: {topic: /cmd_accel}
    range_noise: 0.5  # m; the range comes in 1 m steps
    target_jump: 2.5  # m
    time_headway: 1.5  # s; the time gap
    set_speed: 30.0  # m/s
    actuator_lag: 0.5  # s; typical of a car, not measured on theirs
    actuator_delay: 0.1  # s
