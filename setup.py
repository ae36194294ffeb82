"""Build description for both pip and colcon."""

import os
import runpy
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

NAME = 'carfollow_ros'
MESSAGES = ['std-msgs', 'std-srvs', 'diagnostic-msgs', 'geometry-msgs', 'nav-msgs', 'sensor-msgs',
            'visualization-msgs']


def shared(pattern: str) -> list[tuple[str, list[str]]]:
    """Install the matching files under share/, keeping their folders."""
    return [(f'share/{NAME}/{path.parent}', [str(path)]) for path in sorted(Path().glob(pattern))]


class Compile(build_ext):
    """Compiles the controller's stages with mypyc; control/builds.py says where they go and why."""

    def run(self) -> None:
        try:
            from mypyc.build import mypycify
        except ImportError:
            sys.exit('CARFOLLOW_COMPILE=1 needs mypy 1.11 or later; install it, or unset that')
        control, package = Path(NAME, 'control'), f'{NAME}.control'
        builds = runpy.run_path(str(control / 'builds.py'))
        # The stages, and what they use at every turn.
        sources = [*map(str, sorted(control.glob('[a-z]*/[a-z]*.py'))),
                   str(control / 'kinematics.py'), str(control / 'parameters.py')]
        self.extensions = mypycify(
            [f'--cache-dir={self.build_temp}/cache', *sources],
            opt_level=os.environ.get('MYPYC_OPT_LEVEL', '3'),
            group_name=f'{package}.{builds["LIBRARY"]}', target_dir=f'{self.build_temp}/mypyc')
        home = f'{package}.{builds["FOLDER"]}.{builds["digest"]()}'
        roots = (self.build_lib, '.') if self.inplace else (self.build_lib,)
        for root in roots:
            shutil.rmtree(Path(root, control, builds['FOLDER']), ignore_errors=True)
        for extension in self.extensions:
            extension.name = home + extension.name.removeprefix(package)
            # Fused arithmetic would round differently from Python.
            extension.extra_compile_args = [*extension.extra_compile_args, '-ffp-contract=off']
        for root in roots:  # each stage becomes a package there, which is found before its source
            for stage in control.glob('[a-z]*/__init__.py'):
                folder = Path(root, *home.split('.'), stage.parent.name)
                folder.mkdir(parents=True)
                shutil.copy(stage, folder)
        self.distribution.ext_modules = self.extensions
        self.swig_opts = None  # or finalising again would fail
        self.finalize_options()
        super().run()


def compilation() -> dict[str, object]:
    """Return what `setup` needs to compile the controller, if that is asked for."""
    wanted = os.environ.get('CARFOLLOW_COMPILE', '')
    if wanted not in ('', '0', '1'):
        sys.exit(f'CARFOLLOW_COMPILE is {wanted!r}; set it to 1 to compile, or unset it')
    if wanted != '1':
        return {}
    # pip fetches mypy for its own build environment; colcon uses the installed one.
    under_pip = 'setuptools.build_meta' in sys.modules
    return {'ext_modules': [Extension(f'{NAME}.placeholder', [])],
            'cmdclass': {'build_ext': Compile}, 'setup_requires': ['mypy>=1.11'] * under_pip}


setup(
    **compilation(),
    name=NAME,
    version=ElementTree.parse('package.xml').findtext('version'),
    description='Longitudinal car-following control for ROS 2',
    license='Apache-2.0',
    maintainer='carfollow_ros maintainers',
    python_requires='>=3.10',
    packages=find_packages(include=[NAME, f'{NAME}.*']),
    package_data={NAME: ['py.typed']},
    data_files=[
        ('share/ament_index/resource_index/packages', [f'resource/{NAME}']),
        (f'share/{NAME}', ['package.xml']),
        *shared('hook/*.dsv'),  # colcon.pkg names it, to put `carfollow` on the PATH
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
