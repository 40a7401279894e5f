// Follows the address, polls the agent, and draws the view.

import {cardinality} from './cardinality.js';
import {movePointer, pointer} from './chart.js';
import {h, render, visible} from './dom.js';
import {bytes, clock, duration, scaled} from './format.js';
import {mappings} from './mappings.js';
import {overview} from './overview.js';
import {badge, searchLink} from './parts.js';
import {refused} from './refused.js';
import {search} from './search.js';
import {series} from './series.js';

const views = new Map(Object.entries({search, series, refused, cardinality, mappings}));
const pollEvery = 2000;
const patience = 10000;
const maxSamples = 451;
// A view that walks every series waits this long for each, so that an open tab costs a large agent little.
const restPerSeries = 0.02;
const longestRest = 30000;

const byID = (id) => document.getElementById(id);
const [main, query] = [byID('view'), byID('query')];

/** @type {import('./parts.js').State} */
const state = {params: new URLSearchParams(), samples: [], data: null};
const failures = {status: '', view: ''};
let isLockedOut = false; // asking again would make the browser prompt again
let view = overview;
let leave = new AbortController();

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function get(path, signal) {
  // A page whose address has a password may not fetch relative to that.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, {signal: AbortSignal.any([signal, AbortSignal.timeout(patience)])});
  if (response.status === 401) isLockedOut = true;
  if (!response.ok) throw new Error(`It answers with status ${response.status}.`);
  return response.json();
}

/** Asks for path() again and again until signal aborts, but not while the tab is hidden. */
async function poll(name, path, take, signal) {
  while (!signal.aborted && !isLockedOut) {
    try {
      take(await get(path(), signal));
      failures[name] = '';
    } catch (error) {
      if (signal.aborted) return;
      failures[name] = error.name === 'Error' ? error.message : 'It may have stopped, or the network may be down.';
    }
    queueMicrotask(draw); // so that a fault in drawing does not end the polling
    const rest = name === 'view' && view.walks ? restPerSeries * (state.agent?.stats.series ?? 0) : 0;
    await pause(Math.min(Math.max(pollEvery, rest), longestRest));
    if (document.hidden) await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, {once: true}));
  }
}

function takeStatus(status) {
  const earlier = status.started === state.started ? state.samples : [];
  Object.assign(state, status, {samples: [...earlier, ...status.samples].slice(-maxSamples)});
}

function notice(failure, problems) {
  if (isLockedOut) return h('div', {class: 'notice', role: 'alert'}, h('b', {}, 'The agent wants its token. '), 'Reload this page to give it.');
  if (failure) {
    return h('div', {class: 'notice', role: 'alert'}, h('b', {}, 'The agent is unreachable. '), failure,
      state.now && ` The figures below are from ${clock(state.now)}.`, ' This page keeps trying.');
  }
  const withoutCure = (problem) => problem.split('; cure: ')[0]; // the sink's row has it
  const list = (some) => h('ul', {}, some.map(withoutCure).map((p) => h('li', {}, p[0].toUpperCase() + p.slice(1))));
  const shown = problems.length > 4 ? 3 : 4;
  return problems.length > 0 && h('div', {class: 'notice'}, list(problems.slice(0, shown)),
    problems.length > shown && h('details', {}, h('summary', {}, `${problems.length - shown} more`), list(problems.slice(shown))));
}

const budgetSources = {cgroup: 'the cgroup’s limit', machine: 'the machine’s memory'};

function about({agent: {listeners, interval, stats}, now, started}) {
  return [
    h('span', {}, 'Listening on ', listeners.map((l) => `${l.network} ${l.address}`).join(', ')),
    h('span', {}, `Flushing every ${duration(interval)}`),
    h('span', {}, `Up ${duration(now - started)}`),
    stats.runtime.heap_bytes > 0 && h('span', {}, `Heap ${scaled(stats.runtime.heap_bytes, bytes)}`),
    h('span', {}, `Memory budget ${scaled(stats.memory.budget_bytes, bytes)}, from ${budgetSources[stats.memory.source] ?? stats.memory.source}`),
    h('a', {href: 'stats'}, 'Totals as JSON'),
  ];
}

function draw() {
  const failure = failures.status || failures.view || isLockedOut;
  const problems = state.agent?.problems ?? [];
  document.body.classList.toggle('stale', Boolean(failure));
  render(byID('notices'), notice(failure, problems));
  render(byID('health'), failure ? badge('bad', isLockedOut ? 'Locked' : 'Unreachable') : state.agent && (problems.length ? badge('bad', 'Unhealthy') : badge('good', 'Healthy')));
  if (!state.agent) return;
  document.title = visible(`${view.title(state.params)} · ${state.agent.host} · Weir`);
  byID('mappings').hidden = !state.agent.has_mappings;
  render(byID('host'), state.agent.host);
  render(main, view.draw(state));
  render(byID('about'), about(state));
}

/** Shows what the address names. While a query is typed, the last results stay until the next come. */
function route({isTyping}) {
  const [, path, parameters] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  const next = views.get(path) ?? overview;
  if (!isTyping || next !== view) {
    state.data = null;
    pointer.chart = '';
    main.replaceChildren();
    scrollTo(0, 0);
  }
  [view, state.params, failures.view] = [next, new URLSearchParams(parameters), ''];
  if (!isTyping) query.value = state.params.get('q') ?? '';
  if (document.activeElement === document.body && state.agent) main.focus({preventScroll: true});
  for (const link of document.querySelectorAll('nav a')) link.ariaCurrent = link.hash === view.section ? 'page' : null;
  leave.abort();
  leave = new AbortController();
  if (view.request) poll('view', () => view.request(state.params), (data) => { state.data = data; }, leave.signal);
  draw();
}

let typing;
function find() {
  clearTimeout(typing);
  history[view === search ? 'replaceState' : 'pushState'](null, '', searchLink(query.value.trim()));
  route({isTyping: true});
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.dataset?.chart && movePointer(event.target, event.key)) {
    event.preventDefault();
    draw();
    return;
  }
  const results = [query, ...main.querySelectorAll('a.series')];
  const at = results.indexOf(document.activeElement);
  const next = event.key === '/' && at !== 0 ? query : at >= 0 && results[at + {ArrowDown: 1, ArrowUp: -1}[event.key]];
  if (!next) return;
  event.preventDefault();
  next.focus();
  if (event.key === '/') query.select();
}

function onPointer(event) {
  const chart = event.target.closest?.('[data-chart]');
  if (!chart && !pointer.chart) return;
  const box = chart?.getBoundingClientRect();
  Object.assign(pointer, {chart: chart?.dataset.chart ?? '', across: box ? Math.max(event.clientX - box.left, 0) / box.width : 0});
  draw();
}

query.addEventListener('input', () => {
  clearTimeout(typing);
  typing = setTimeout(find, 150);
});
byID('find').addEventListener('submit', (event) => {
  event.preventDefault();
  find();
});
addEventListener('keydown', onKey);
addEventListener('pointermove', onPointer);
addEventListener('pointerdown', onPointer); // a finger does not hover
addEventListener('keyup', ({key, target}) => {
  if (key !== 'Tab') return;
  Object.assign(pointer, {chart: target.dataset?.chart ?? '', across: 1});
  draw();
});
addEventListener('hashchange', () => {
  clearTimeout(typing);
  route({});
});

route({});
poll('status', () => `page/status?started=${state.started ?? 0}&after=${state.samples.at(-1)?.number ?? 0}`, takeStatus, new AbortController().signal);
