"""Sends through python3-statsd's stream clients, to HOST PORT and to the socket PATH."""

import sys

from statsd import TCPStatsClient, UnixSocketStatsClient

host, port, path = sys.argv[1], int(sys.argv[2]), sys.argv[3]

for client in TCPStatsClient(host, port, prefix="tcp"), UnixSocketStatsClient(path, prefix="unix"):
    for _ in range(5000):
        client.incr("hits")
    # A pipeline is one write, here far larger than any read.
    with client.pipeline() as pipeline:
        for _ in range(20000):
            pipeline.incr("piped", 2)
    client.close()
