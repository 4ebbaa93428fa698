"""A Dask scheduler and workers on loopback, each started as the manual says."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from distributed import Client

PATIENCE_SECONDS = 120


class DaskProcesses(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self._folder, self._workers = folder, []
        file = folder / "scheduler.json"
        ports = ("--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        self.scheduler = self._start("scheduler", *ports, "--scheduler-file", file)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (file.exists() and file.read_text().endswith("}")):
            assert time.monotonic() < deadline and self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]
        self.client = self.enter_context(Client(self.address, set_as_default=False))

    def _start(self, *arguments):
        log = self.enter_context((self._folder / "dask.log").open("a"))
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        process = subprocess.Popen(command, stderr=log, cwd=self._folder, env=environment)
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    @property
    def living(self):
        return [worker for worker in self._workers if worker.poll() is None]

    def have_workers(self, count):
        options = ("--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", ".")
        while len(self.living) < count:
            self._workers.append(self._start("worker", self.address, *options))
        self.client.wait_for_workers(count, PATIENCE_SECONDS)
