"""Run a process on a terminal of its own, as ssh does, and close that under it."""

import fcntl
import os
import pty
import signal
import subprocess
import termios
from contextlib import contextmanager, suppress


class Terminal:
    def __init__(self, master, process):
        self._master = master
        self._text = ''
        self.process = process

    def text(self):
        """Return all that has been shown so far."""
        with suppress(OSError):
            while chunk := os.read(self._master, 65536):
                self._text += chunk.decode(errors='replace')
        return self._text

    def type(self, keys):
        os.write(self._master, keys)

    def close(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None


@contextmanager
def on_terminal(arguments, hangup=signal.SIG_DFL):
    """`hangup` is what SIGHUP does at the start."""
    def take_terminal():
        signal.signal(signal.SIGHUP, hangup)
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    master, slave = pty.openpty()
    os.set_blocking(master, False)
    process = subprocess.Popen(list(map(str, arguments)), stdin=slave, stdout=slave, stderr=slave,
                               start_new_session=True, preexec_fn=take_terminal)
    os.close(slave)
    terminal = Terminal(master, process)
    try:
        yield terminal
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        terminal.close()
        process.wait()
