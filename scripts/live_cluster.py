"""A throw-away cluster of processes, and a thread that keeps breaking it. The S3 checks share both."""

import collections
import contextlib
import json
import os
import pathlib
import random
import shlex
import subprocess
import tempfile
import threading
import time
import urllib.error
import urllib.request

BUILT = pathlib.Path(__file__).resolve().parent.parent / "src/ActorStorage.Cli/bin/Release/net10.0/actorstorage.dll"
TOOL = shlex.split(os.environ.get("ACTORSTORAGE", "")) or ["dotnet", str(BUILT)]
SETTINGS = [
    "failures.model=none", "failures.repair-time=2s", "cluster.spares=4",
    "recovery.rebuild-time=2s", "recovery.install-time=1s", "recovery.on-no-spare=wait",
]
PATIENCE_SECONDS = 300


class Cluster:
    def __init__(self, folder, up):
        self.folder, self.endpoint, self.processes = folder, up["endpoint"], up["processes"]
        self.access_key, self.secret_key = up["access_key"], up["secret_key"]
        self._token = up["dashboard"].split("token=")[1]

    def environment(self):
        """Keeps a client from finding the user's own keys, settings or proxy."""
        return {
            **{name: value for name, value in os.environ.items()
               if not name.upper().startswith(("AWS_", "RCLONE_")) and not name.upper().endswith("_PROXY")},
            "AWS_ACCESS_KEY_ID": self.access_key, "AWS_SECRET_ACCESS_KEY": self.secret_key,
            "AWS_DEFAULT_REGION": "us-east-1", "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull, "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        }

    def console(self, line):
        return self._control("commands", json.dumps({"command": line}).encode())["result"]

    def wait_until_mended(self):
        """Busy clients always leave something to tidy, so some seconds without a recovery count as well."""
        deadline, calm_looks = time.monotonic() + PATIENCE_SECONDS, 0
        while time.monotonic() < deadline:
            # No one answers while another process takes the supernode over.
            with contextlib.suppress(OSError):
                summary = self._control("cluster")
                calm_looks = calm_looks + 1 if summary["ready"] and self.console("status")["recovering"] == 0 else 0
                if calm_looks >= (1 if summary["settled"] else 8):
                    return
            time.sleep(0.25)
        raise TimeoutError(f"the cluster has not mended in {PATIENCE_SECONDS} s")

    def _control(self, route, body=None):
        request = urllib.request.Request(f"{self.endpoint}/_control/{route}", body, {"Authorization": f"Bearer {self._token}"})
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=PATIENCE_SECONDS) as response:
                return json.load(response)
        except urllib.error.HTTPError as refusal:
            raise OSError(f"{body or route}: {refusal.read().decode()}") from refusal


@contextlib.contextmanager
def cluster_up(processes):
    with tempfile.TemporaryDirectory(prefix="actorstorage-") as name:
        folder = pathlib.Path(name)
        state = ["--state", str(folder / "state")]
        up = [*TOOL, "up", "--detach", "--json", "--processes", str(processes), *state, *(f"--set={one}" for one in SETTINGS)]
        try:
            yield Cluster(folder, json.loads(subprocess.run(up, check=True, stdout=subprocess.PIPE).stdout))
        finally:
            subprocess.run([*TOOL, "down", *state], check=True, stdout=subprocess.DEVNULL)


@contextlib.contextmanager
def faults(cluster, kinds, seed=1):
    """Plays the kinds in turn, each once the last is mended, so that the code always has enough dispersals left.

    A kind is a list of console lines, in which {} is an active node, and of seconds to wait. Yields a count of each.
    """
    played, stop, failures, chance = collections.Counter(), threading.Event(), [], random.Random(seed)

    def play():
        try:
            while not stop.is_set():
                steps = kinds[played.total() % len(kinds)]
                node = chance.choice([one["id"] for one in cluster.console("status")["nodes"] if one["state"] == "active"])
                for step in steps:
                    if isinstance(step, str):
                        cluster.console(step.format(node))
                    else:
                        stop.wait(step)
                played[steps[0].replace(" {}", "")] += 1
                cluster.wait_until_mended()
        except Exception as failure:
            failures.append(failure)

    thread = threading.Thread(target=play)
    thread.start()
    try:
        yield played
    finally:
        stop.set()
        thread.join()
    if failures:
        raise failures[0]
