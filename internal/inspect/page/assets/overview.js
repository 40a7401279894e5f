// The agent at a glance.

import {meter, sparkline, timeChart} from './chart.js';
import {h} from './dom.js';
import {bytes, clock, counted, duration, perSecond, plain, scaled, whole} from './format.js';
import {badge, breakable, note, panel, rates, sinkAddress, table} from './parts.js';
import {latestOf} from './refused.js';

/** Returns a command that sends a line to one of the agent's sockets. */
function command(listeners) {
  const {network, address} = listeners.find((l) => l.network === 'udp') ?? listeners[0];
  const line = "echo 'shop.hits:3|c'";
  if (network === 'udp' || network === 'tcp') {
    const [, host, port] = address.match(/^\[?(.*?)\]?:(\d+)$/);
    return `${line} > /dev/${network}/${{'0.0.0.0': '127.0.0.1', '::': '::1'}[host] ?? host}/${port}`;
  }
  const target = `${address.startsWith('@') ? 'ABSTRACT' : 'UNIX'}-${network === 'unix' ? 'CONNECT' : 'SENDTO'}:${address.replace(/^@/, '')}`;
  return `${line} | socat - '${target.replaceAll("'", "'\\''")}'`;
}

const welcome = ({listeners, host}) => h('section', {class: 'panel welcome', 'data-key': 'welcome'},
  h('h2', {}, 'Waiting for the first line'),
  listeners.length === 0 ? note('This agent takes only JSON, at ', h('code', {}, 'POST /v1/metrics'), '.') : [
    h('p', {}, 'Send one from bash on ', h('b', {}, host), ', and it will show up here.'),
    h('pre', {}, h('code', {}, command(listeners))),
  ]);

const tile = (title, figure, detail, chart) =>
  h('section', {class: 'panel tile'}, h('h2', {}, title), h('p', {class: 'figure'}, figure), h('div', {class: 'detail'}, detail), chart);

function rateTile(title, samples, total, tone, detail) {
  const points = rates(samples, total);
  const scale = perSecond(plain);
  const shown = points.some(([, rate]) => rate > 0) ? tone : 'quiet';
  const lately = samples.length > 1 ? rates([samples.at(-6) ?? samples[0], samples.at(-1)], total)[0][1] : null; // clients send in bursts
  return tile(title, scaled(lately, scale), detail, timeChart({label: `${title} a second`, scale, lines: [{tone: shown, points}]}));
}

function seriesTile({series, limits}, {samples, now}) {
  const [byCount, byBytes] = [series / limits.max_series, limits.series_bytes / limits.max_series_bytes];
  const share = Math.max(byCount, byBytes);
  const tone = byCount >= 1 || byBytes >= 0.9 ? 'bad' : share >= 0.8 ? 'warn' : 'accent';
  return tile(h('a', {href: '#/cardinality'}, 'Series'),
    [scaled(series), h('small', {}, `of ${scaled(limits.max_series)}`), meter(share, tone)],
    `${scaled(limits.series_bytes, bytes)} of ${scaled(limits.max_series_bytes, bytes)}`,
    timeChart({label: 'Series', lines: [{tone, points: [...samples.map((s) => [s.time, s.series]), [now, series]]}]}));
}

const ago = (ms) => ms < 1500 ? 'just now' : `${duration(ms)} ago`;

// A sink that is scraped has no backlog, so its row shows what it holds and how often it has been read.
function scrapeCells({scrapes, totals, last_error: error}, now) {
  const [tone, state] = error ? ['bad', 'Failing'] : scrapes.served ? ['good', 'Scraped'] : ['quiet', 'Waiting'];
  return [
    [badge(tone, state), h('div', {class: 'sub'}, scrapes.served ? `scraped ${ago(now - Date.parse(scrapes.last))}` : 'no scrape yet')],
    '',
    ['none', h('span', {class: 'narrow'}, ' queued'), h('div', {class: 'sub'}, `holds ${whole(totals.series)} series, ${scaled(totals.bytes, bytes)}`)],
    counted(scrapes.served, 'scrape'),
    '',
  ];
}

/** Says what a sink has lost or left out, and why. Each line has the reason's name in /stats. */
function losses(sink, words) {
  const line = (tone, one, what, many) => ([reason, n]) => n > 0 && h('div', {class: 'sub'},
    h('span', {class: tone}, `${counted(n, one, many)} ${what}`), ` (${reason}): ${words[reason]}`);
  return [
    Object.entries(sink.discarded_by_reason ?? {}).map(line('bad', 'point', 'discarded')),
    Object.entries(sink.totals?.left_out ?? {}).map(line('warn', 'point', 'left out')),
    sink.totals?.over_limit && h('div', {class: 'sub'}, 'A series past the limits on labels: ', h('code', {}, breakable(sink.totals.over_limit))),
    line('warn', 'value', 'left out')(['overflowed', sink.overflowed]),
    line('warn', 'spool record', 'unreadable')(['damaged_records', sink.damaged_records]),
    line('warn', 'timer', 'lost accuracy')(['coarsened', sink.totals?.coarsened]),
    line('warn', 'scrape', 'cut short')(['failed', sink.scrapes?.failed]),
    line('warn', 'series', 'left out of scrapes', 'series')(['left_out', sink.scrapes?.requests.left_out]),
  ];
}

/** Shows the error of a sink or a repeater, and each cure on a line of its own. */
function troubles(sink, tone) {
  const [error, ...cures] = (sink.last_error || sink.spool_error || '').split('; cure: ');
  const advice = (text) => h('div', {class: 'sub'}, h('b', {}, 'What to do: '), text);
  return [
    error && h('div', {class: `sub ${tone}`}, error), cures.map(advice),
    sink.cure && [h('div', {class: 'sub warn'}, 'The store has refused some requests lately.'), advice(sink.cure)],
  ];
}

function sinkRow(sink, id, {samples, now, agent}) {
  const trouble = sink.last_error || sink.spool_error;
  const [tone, state] = sink.last_error ? ['bad', 'Failing'] : sink.spool_degraded ? ['warn', 'No spool'] : sink.removed ? ['quiet', 'Removed']
    : sink.last_success ? ['good', 'Delivering'] : ['quiet', 'Waiting'];
  const backlog = samples.map((s) => s.backlogs?.find((b) => b.sink === id)?.points);
  const title = [h('b', {}, sink.type), ' ', h('code', {}, sinkAddress(sink.address)),
    troubles(sink, tone), losses(sink, agent.sink_reasons)];
  if (sink.scrapes) return {key: id, cells: [title, ...scrapeCells(sink, now)]};
  return {key: id, cells: [
    title,
    [badge(tone, state), h('div', {class: 'sub'}, sink.last_success ? `sent ${ago(now - Date.parse(sink.last_success))}` : 'nothing sent yet')],
    sparkline(backlog, sink.queued && trouble ? tone : 'quiet'),
    [counted(sink.queued, 'point'), h('span', {class: 'narrow'}, ' queued'), sink.queued > 0 && h('div', {class: 'sub'},
      `${scaled(Math.max(sink.disk_bytes, sink.memory_bytes), bytes)}, ${duration(1000 * sink.oldest_age_seconds)} old`)],
    whole(sink.delivered),
    loss(sink.discarded, 'discarded'),
  ]};
}

const loss = (n, what) => h('span', {class: n > 0 ? 'bad' : 'wide'}, whole(n), h('span', {class: 'narrow'}, ` ${what}`));

const repeaterRow = (r) => ({cells: [
  [h('b', {}, r.protocol), ' ', h('code', {}, r.address), troubles(r, 'bad')],
  r.last_error ? badge('bad', 'Failing') : r.sent ? badge('good', 'Sending') : badge('quiet', 'Waiting'),
  [counted(r.queued, 'packet'), h('span', {class: 'narrow'}, ' queued')], whole(r.sent), loss(r.dropped, 'dropped'),
]});

/** Accounts for the sinks that a reload took out of the settings. */
function removedSinks({queued, discarded, unclaimed_spools: spools = [], last_loss: last}) {
  const item = (...text) => h('li', {}, text);
  return (queued > 0 || discarded > 0 || spools.length > 0) && panel('Removed sinks', 'no longer in the settings', h('ul', {},
    queued > 0 && item(`${counted(queued, 'point is', 'points are')} still being delivered.`),
    discarded > 0 && item(h('span', {class: 'bad'}, `${counted(discarded, 'point')} discarded`),
      `, most recently by the ${last.type} sink `, h('code', {}, sinkAddress(last.address)), ` at ${clock(Date.parse(last.time))}.`),
    spools.map((s) => item(h('span', {class: 'warn'}, `${scaled(s.bytes, bytes)} unclaimed`), ' in ', h('code', {}, breakable(s.directory)),
      '. Add a sink of its type to deliver it, or delete it.'))));
}

/** @type {import('./parts.js').View} */
export const overview = {
  section: '#/',
  title: () => 'Overview',
  draw(state) {
    const {agent, agent: {stats, refusals}, samples} = state;
    const isEmpty = stats.lines.received === 0 && stats.requests.accepted === 0;
    return [
      h('h1', {class: 'unseen'}, 'Overview'),
      isEmpty && welcome(agent),
      h('div', {class: 'tiles'},
        rateTile('Lines', samples, 'lines', 'accent', `${whole(stats.lines.received)} received` +
          (stats.requests.accepted ? `, and ${counted(stats.requests.accepted, 'request')}` : '')),
        rateTile('Refused lines', samples, 'refused', 'warn', `${whole(stats.lines.refused)} in all`),
        rateTile('Kernel drops', samples, 'dropped', 'bad', `${counted(stats.datagrams.dropped, 'datagram')} in all`),
        seriesTile(stats, state)),
      panel('Sinks', '', h('div', {class: 'sinks'},
        table(['Sink', 'State|tight', 'Recent backlog|trail wide', 'Backlog|number', 'Delivered|number wide', 'Discarded|number'],
          stats.sinks.map((sink, i) => sinkRow(sink, agent.sink_ids[i], state))))),
      removedSinks(stats.removed_sinks),
      stats.repeaters && panel('Repeaters', '', h('div', {class: 'sinks'},
        table(['Target', 'State|tight', 'Backlog|number', 'Sent|number wide', 'Dropped|number'], stats.repeaters.map(repeaterRow)))),
      !isEmpty && panel('Latest refused lines', stats.lines.refused > 0 && h('a', {href: '#/refused'}, 'All, by reason'),
        latestOf(refusals.slice(0, 5), stats)),
    ];
  },
};
