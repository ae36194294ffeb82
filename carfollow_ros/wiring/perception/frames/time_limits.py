"""How long poses are kept and extrapolated, alike for the odometry and for TF."""

KEPT = 2.0  # s of poses; no usable list is older
EXTRAPOLATED = 0.25  # s by which a pose may be extrapolated, to a list that is newer than it
