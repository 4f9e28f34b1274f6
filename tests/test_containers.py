"""The commands of the Dockerfile and docker-compose.yml, as plain processes."""

import json
import re
import sys
from pathlib import Path

import pytest
import yaml

from support.namespace import in_own_network

ROOT = Path(__file__).parents[1]
PROGRAM = """
import json, subprocess, sys, urllib.request
commands, health = json.loads(sys.argv[1])
def start(name):
    command = [sys.executable, "-P", "-m", "afterbell.clients", *commands[name]]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
venue = start("venue")
try:
    venue.stdout.readline()
    print("health", subprocess.run([sys.executable, *health[1:]]).returncode)
    for host in ("venue:15080", "pages.invalid"):
        request = urllib.request.Request("http://127.0.0.1:15080/v1/status", headers={"Host": host})
        try:
            print(host, urllib.request.urlopen(request).status)
        except urllib.error.HTTPError as error:
            print(host, error.code)
    feed = start("feed")
    print("feed", feed.stdout.readline().split()[2])
    feed.terminate()
    print("certify", start("certify").communicate()[0].splitlines()[-1])
finally:
    venue.terminate()
print("stopped", venue.wait(), subprocess.run([sys.executable, *health[1:]]).returncode)
"""


@pytest.mark.long
def test_the_services_run_and_are_published_on_loopback_only(tmp_path):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert all(
        port.startswith("127.0.0.1:") for service in services.values() for port in service.get("ports", [])
    )
    commands = json.dumps({name: service["command"] for name, service in services.items()})
    here = {
        '"/data': f'"{tmp_path}',
        "venue:": "127.0.0.1:",
        "python /examples": f"{sys.executable} {ROOT}/examples",
    }
    for inside, outside in here.items():
        commands = commands.replace(inside, outside)
    health = re.search(r"HEALTHCHECK.*?CMD (\[.*?\])", (ROOT / "Dockerfile").read_text(), re.DOTALL)[1]
    run = in_own_network(PROGRAM, f"[{commands}, {health}]")
    lines = run.stdout.splitlines()
    assert lines[:3] == ["health 0", "venue:15080 200", "pages.invalid 403"], run.stderr
    assert lines[3] in ("feed execution", "feed replenishment", "feed cross")
    assert lines[4:] == ["certify 36 passed, 0 failed, 6 skipped", "stopped 0 1"]
    assert list(tmp_path.glob("*.journal"))
