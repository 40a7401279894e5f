"""Sends every type of python3-statsd to HOST PORT. TestPythonStatsd has the results."""

import random
import sys
from datetime import timedelta

from statsd import StatsClient

# Keep every sampled call, so that the totals are known.
random.random = lambda: 0.0

host, port = sys.argv[1], int(sys.argv[2])
client = StatsClient(host, port, prefix="py")

client.incr("hits")
client.incr("hits", 9)
client.decr("hits", 2)
client.incr("sampled", 3, rate=0.25)

client.gauge("level", 10)
client.gauge("level", 4, delta=True)
client.gauge("level", -1.5, delta=True)
client.gauge("frost", 5)
client.gauge("frost", -7)  # sent as 0, then as a delta

for user in ("ann", "bob", "ann"):
    client.set("users", user)

client.timing("render", timedelta(seconds=1.5), rate=0.1)
with client.pipeline() as pipeline:
    for ms in range(1, 201):
        pipeline.timing("query", ms)

# This client has no tags, but dotted Metrics 2.0 names need none.
plain = StatsClient(host, port)
plain.gauge("what=disk_space.unit=B.mtype=gauge.host=dfs4", 48929424224)
plain.incr("what=logins.unit=req.mtype=count", 10)
plain.incr("mtype_is_count.unit_is_req.what_is_logins", 20)
