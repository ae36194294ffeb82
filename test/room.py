"""A small vehicle with a laser among walls and posts, driven through a preset's wiring."""

import math

import numpy as np
from bench import DT, Bench

from lasers import LASERS, cloud


def along(*corners):
    """Return walls that join the corners, each as its two ends."""
    return [np.array(ends, float) for ends in zip(corners, corners[1:])]


def hallway(width, length=14):
    return along((length, width / 2), (-2, width / 2), (-2, -width / 2), (length, -width / 2))


def person(x, y):
    return [(x, y + 0.1, 0.06), (x, y - 0.1, 0.06)]


class Robot:
    """Its pose is that of its axle. A car steers, and has the stock F1TENTH odometry's sign."""

    def __init__(self, walls, preset='scan_robot', laser='turtlebot4', every=0.1, seed=1,
                 values=None, as_cloud=False):
        *self._laser, turned = LASERS[laser]
        if as_cloud:
            values = {'scan.type': 'PointCloud2', **(values or {})}
        self._as_cloud = as_cloud
        self.bench = Bench(preset, {'mount.yaw': turned, **(values or {})})
        self._mount, self._every, self.walls = self.bench.settings.mount, every, walls
        self._turned, self._rng = turned, np.random.default_rng(seed)
        self._car = preset == 'f1tenth'
        self.sign = -1 if self._car else 1
        self.x = self.y = self.heading = self.speed = self.turn = 0.0
        self.clearance, self.speeds = math.inf, []

    def local(self, x, y):
        c, s = math.cos(self.heading), math.sin(self.heading)
        return c * (x - self.x) + s * (y - self.y), c * (y - self.y) - s * (x - self.x)

    def _ranges(self, posts):
        first, last, count, least, most, nothing = self._laser
        angles = np.linspace(first, last, count) + self._turned
        c, s, ranges = np.cos(angles), np.sin(angles), np.full(count, np.inf)
        ahead = self._mount.front + self._mount.x
        aside = self._mount.y
        with np.errstate(all='ignore'):
            for wall in self.walls:
                (x0, x1), (y0, y1) = np.subtract(self.local(*wall.T), [[ahead], [aside]])
                cross = c * (y1 - y0) - s * (x1 - x0)
                hit, share = (x0 * y1 - y0 * x1) / cross, (x0 * s - y0 * c) / cross
                met = (hit > 0) & (abs(share - 0.5) <= 0.5)
                ranges = np.where(met, np.fmin(hit, ranges), ranges)
            for *place, radius in posts:
                x, y = np.subtract(self.local(*place), (ahead, aside))
                hit = x * c + y * s - np.sqrt(radius ** 2 - (x * s - y * c) ** 2)
                ranges = np.where(hit > 0, np.fmin(hit, ranges), ranges)
        ranges += self._rng.normal(0, 0.01, count)
        return np.where((ranges > least) & (ranges < most), ranges, nothing)

    def send_scan(self, ranges, frame='laser'):
        first, last, count, least, most, _ = self._laser
        self.bench.send('scan', 'sensor_msgs/LaserScan', frame, angle_min=first,
                        angle_increment=(last - first) / (count - 1), range_min=least,
                        range_max=most, ranges=ranges.tolist())

    def _send_cloud(self, ranges):
        first, last, count, _, most, _ = self._laser
        is_echo = (ranges > 0) & (ranges < most)
        places = ranges[is_echo] * np.exp(1j * np.linspace(first, last, count)[is_echo])
        rings = [np.column_stack((places.real, places.imag, slope * abs(places)))
                 for slope in (-0.035, 0.0, 0.035)]
        self.bench.pipeline.receive('scan', cloud(np.vstack(rings)), self.bench.now)

    def _odometry(self, speed):
        pose = {'position': {'x': self.x, 'y': self.y}, 'orientation': {
            'z': math.sin(self.heading / 2), 'w': math.cos(self.heading / 2)}}
        self.bench.send('odom', 'nav_msgs/Odometry', 'odom', pose={'pose': pose}, twist={'twist': {
            'linear': {'x': self.sign * speed}, 'angular': {'z': self.sign * self.turn}}})

    def plan(self, points):
        self.bench.send('plan', 'nav_msgs/Path', 'odom',
                        poses=[{'pose': {'position': {'x': x, 'y': y}}} for x, y in points])
        return self

    def _look(self, posts, spoil):
        send = self._send_cloud if self._as_cloud else self.send_scan
        send(spoil(self.bench.now, self._ranges(posts)))
        half = self.bench.pilot.controller.parameters.vehicle_width / 2
        things = [(*np.linspace(*wall, 800).T, 0.0) for wall in self.walls] + list(posts)
        for *place, radius in things:
            x, y = self.local(*place)
            beyond = np.maximum(np.maximum(x - self._mount.front, -half - x), 0)
            self.clearance = min(self.clearance,
                                 np.min(np.hypot(beyond, np.maximum(abs(y) - half, 0))) - radius)

    def command(self, wish):
        """Pass a wished speed and turn rate through, and return what comes out."""
        bench, wheelbase = self.bench, 0.33
        if wish and self._car:
            angle = np.clip(math.atan2(wish[1] * wheelbase, wish[0]), -0.4, 0.4)
            bench.send('drive_in', 'ackermann_msgs/AckermannDriveStamped',
                       drive={'speed': wish[0], 'steering_angle': float(angle)})
        elif wish:
            bench.send('cmd_vel_in', 'geometry_msgs/Twist', linear={'x': wish[0]},
                       angular={'z': wish[1]})
        sent = bench.step()
        if self._car:
            return sent.drive.speed, self.speed * math.tan(sent.drive.steering_angle) / wheelbase
        return sent.linear.x, sent.angular.z

    def stand(self, seconds, posts, spoil):
        """Wait with a node that sends no commands."""
        while self.bench.now < seconds:
            self._odometry(0.0)
            if self.bench.every(self._every):
                self._look(posts(self.bench.now), spoil)
            self.bench.step()

    def drive(self, seconds, wish, posts=lambda time: (), spoil=lambda time, ranges: ranges):
        while self.bench.now < seconds and self.clearance > 0:
            speed = self.speed + self._rng.normal(0, 0.003) * (abs(self.speed) > 0.005)
            self._odometry(speed)
            if self.bench.every(self._every):
                self._look(posts(self.bench.now), spoil)
            speed, turn = self.command(wish(self))
            self.speed += (speed - self.speed) * DT / 0.15
            self.turn += (turn - self.turn) * DT / 0.1
            self.heading += self.turn * DT
            self.x += self.speed * DT * math.cos(self.heading)
            self.y += self.speed * DT * math.sin(self.heading)
            self.speeds.append(self.speed)
        return self


def route(speed, *corners, look=0.5):
    """Return a planner that steers for the route's point `look` metres on, and stops at its end."""
    points = np.vstack([np.linspace(*leg, round(100 * math.dist(*leg))) for leg in along(*corners)])

    def wish(robot):
        nearest = np.hypot(*robot.local(*points.T)).argmin()
        x, y = robot.local(*points[min(nearest + round(100 * look), len(points) - 1)])
        return (speed, np.clip(2 * speed * y / (x * x + y * y), -1.5, 1.5)) if (
            math.hypot(x, y) > 0.2) else (0.0, 0.0)
    return wish
