import os

from hypothesis import settings

from carfollow_ros.jobs.session import confinement

os.environ.update(confinement(os.environ.get('ROS_DISTRO', '')))
settings.register_profile('seeded', derandomize=True, deadline=None, database=None)
settings.load_profile('seeded')
