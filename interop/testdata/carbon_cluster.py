"""Answers in JSON about the paths on standard input, with carbon's own code.

place REPLICATION DIVERSE DESTINATION...: for each, its destinations' indices.
cached HOST PORT: the values of those that a carbon-cache has in memory.
"""
import json
import pickle
import socket
import struct
import sys
import types

from carbon.routers import ConsistentHashingRouter
from carbon.util import TaggedSeries, parseDestinations


def place(paths, replication, diverse, *written):
    router = ConsistentHashingRouter(types.SimpleNamespace(
        REPLICATION_FACTOR=replication, DIVERSE_REPLICAS=diverse == "true", ROUTER_HASH_TYPE=None))
    destinations = parseDestinations(written)
    for destination in destinations:
        router.addDestination(destination)
    for path in paths:
        # So TAG_RELAY_NORMALIZED would change nothing, and graphite-web looks in the same place.
        assert TaggedSeries.parse(path).path == path, path
    return [[destinations.index(d) for d in router.getDestinations(path)] for path in paths]


def cached(paths, host, port):
    request = pickle.dumps({"type": "cache-query-bulk", "metrics": paths}, protocol=2)
    with socket.create_connection((host, int(port))) as connection:
        connection.sendall(struct.pack("!I", len(request)) + request)
        answer = connection.makefile("rb")
        found = pickle.loads(answer.read(*struct.unpack("!I", answer.read(4))))["datapointsByMetric"]
    return {path: [value for _, value in points] for path, points in found.items() if points}


paths = sys.stdin.buffer.read().decode().split("\n")
print(json.dumps({"place": place, "cached": cached}[sys.argv[1]](paths, *sys.argv[2:])))
