"""Build description for both pip and colcon."""

from pathlib import Path

from setuptools import find_packages, setup

NAME = 'carfollow_ros'
MESSAGES = ['std-msgs', 'std-srvs', 'diagnostic-msgs', 'geometry-msgs', 'nav-msgs', 'sensor-msgs',
            'visualization-msgs']


def shared(pattern: str) -> list[tuple[str, list[str]]]:
    """Install the matching files under share/, keeping their folders."""
    return [(f'share/{NAME}/{path.parent}', [str(path)]) for path in sorted(Path().glob(pattern))]


setup(
    name=NAME,
    version='0.1.0',
    description='Longitudinal car-following control for ROS 2',
    license='Apache-2.0',
    maintainer='carfollow_ros maintainers',
    python_requires='>=3.10',
    packages=find_packages(include=[NAME, f'{NAME}.*']),
    package_data={NAME: ['py.typed']},
    data_files=[
        ('share/ament_index/resource_index/packages', [f'resource/{NAME}']),
        (f'share/{NAME}', ['package.xml']),
        *shared('launch/*.launch.py'),
        *shared('config/**/*.yaml'),
        *shared('config/maps/*.csv'),
        *shared('config/*.rviz'),
    ],
    install_requires=['matplotlib>=3.5', 'numpy>=1.21', 'PyYAML>=5.4', 'rosbags>=0.11',
                      'tqdm>=4.57'],
    extras_require={
        'test': ['hypothesis', 'pytest', 'scipy'],
        'dev': ['build', 'control', 'distributed', 'setuptools>=70.1', 'mypy', 'pytest-xdist',
                'ruff', 'types-PyYAML'],
        'dask': ['distributed'],
        'examples': ['highway-env>=1.12', 'ir-sim>=2.12'],
        'peers': ['eclipse-sumo', 'libsumo', 'osqp>=1', 'scipy'],
        # Community-built wheels of ROS 2. One to an environment, never beside a sourced ROS.
        'jazzy': ['ros-jazzy-rclpy[fastrtps]==7.1.6',
                  *(f'ros-jazzy-{name}==5.3.6' for name in MESSAGES)],
        'kilted': ['ros-rclpy[fastrtps]==9.1.2', *(f'ros-{name}==5.5.1' for name in MESSAGES)],
    },
    entry_points={
        'console_scripts': [
            'carfollow = carfollow_ros.cli.main:main',
            'carfollow_controller = carfollow_ros.cli.controller:main',
            'carfollow_player = carfollow_ros.cli.player:main',
            'carfollow_plant = carfollow_ros.cli.plant:main',
        ],
    },
)
