from carfollow_ros.wiring.diagnosis.arrivals import Arrivals as Arrivals
