// Sends every metric type of hot-shots to HOST PORT. TestHotShots has the results.

const StatsD = require('hot-shots');

// Keep every sampled call, so that the totals are known.
Math.random = () => 0;

const agent = {
  host: process.argv[2],
  port: Number(process.argv[3]),
  errorHandler: (error) => { throw error; },
};

const client = new StatsD({ ...agent, prefix: 'js.', globalTags: { env: 'prod' } });

client.increment('hits', 10, { route: '/a', az: 'b' });
client.decrement('hits', 2, ['az:b', 'route:/a']);
client.increment('hits', 1, ['canary']);
client.increment('sampled', 3, 0.25);

client.gauge('level', 10);
client.gaugeDelta('level', 4);
client.gaugeDelta('level', -1.5);

for (const user of ['ann', 'bob', 'ann']) {
  client.set('users', user);
}

client.timing('query', 10, 0.5, { db: 'main' });
client.timing('query', 30, 0.5, { db: 'main' });
client.histogram('size', 256);
client.histogram('size', 512);
client.distribution('skew', -2.5);
client.distribution('skew', 4);
client.close();

// Many lines a datagram, each with DogStatsD's optional fields.
const buffered = new StatsD({
  ...agent, maxBufferSize: 1432, datadog: true, containerID: 'ci-ab12', cardinality: 'low',
});
for (let i = 0; i < 200; i++) {
  buffered.increment('buffered', 1, { peer: 'db:5432', city: 'Zürich' });
}
buffered.close();
