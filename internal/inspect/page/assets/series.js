// One series: its values, its tags, and the names that it is flushed under.

import {histogram, timeChart} from './chart.js';
import {h} from './dom.js';
import {clock, duration, perSecond, rounded, scaled} from './format.js';
import {outputOf} from './outputs.js';
import {badge, breakable, chips, columns, fold, note, panel, searchLink, splitID, table} from './parts.js';

/** Says whether a series is getting samples. @param {number} [flushedAt] when it was last flushed */
export function activity({kind, origin, open, idle, flushed}, flushedAt, {now, agent: {interval, fleet_wait: wait, once_kinds: onceKinds}}) {
  const passing = {own: 'Weir’s own', relayed: 'Relayed', rollup: 'Roll-up'}[origin];
  if (passing) return badge('quiet', passing);
  if (!open && wait && now - flushedAt < wait + 2 * interval) return badge('good', 'From hosts');
  if (!open && (flushed?.once || onceKinds.includes(kind))) {
    // The agent lets go of such a series at each flush, so its latest flush tells when it last had a sample.
    return now - flushedAt < 2 * interval ? badge('good', 'Active') : badge('quiet', `Idle ${duration(now - flushedAt)}`);
  }
  if (!open) return badge('warn', 'Expired');
  return idle > 1 ? badge('quiet', `Idle ${duration((idle - 1) * interval)}`) : badge('good', 'Active');
}

/** Returns the figures that a kind of series has: each a title, a field of a reading, and a scale. */
function figuresOf(kind, {scale, readings, cumulative}) {
  const rate = readings.some((r) => r.rate !== null) ? [['Rate', 'rate', perSecond(scale)]] : [];
  switch (kind) {
    case 'timer':
      return [['Count', 'value'], ...['Min', 'Median', 'Mean', 'p90', 'p99', 'Max'].map((title) => [title, title.toLowerCase(), scale])];
    case 'counter':
      return [...rate, [cumulative ? 'Total' : 'Count', 'value', scale]];
    default:
      return [[kind === 'set' ? 'Members' : 'Value', 'value', scale], ...rate];
  }
}

function chart(kind, figures, {readings, scale}) {
  const line = (name, field, tone) => ({name, tone, points: readings.map((r) => [r.time, r[field]]).sort((a, b) => a[0] - b[0])});
  if (kind === 'timer') {
    return timeChart({label: 'Percentiles', tall: true, scale, lines: [line('median', 'median', 'accent'), line('p90', 'p90', 'second'), line('p99', 'p99', 'third')]});
  }
  const [title, field, own] = figures[0];
  return timeChart({label: title, tall: true, scale: own, lines: [line('', field)]});
}

/** Gives a rounded figure its exact value, as a tooltip. */
const exact = (text, value, scale) => h('span', {title: Number.isFinite(value) && `${value} ${scale?.unit ?? ''}`.trim()}, text);

function recent(kind, figures, data) {
  const last = data.readings.findLast((r) => r.median !== undefined) ?? data.readings.at(-1) ?? data.open;
  const figure = ([title, field, scale]) =>
    h('div', {}, h('dt', {}, title), h('dd', {}, kind === 'text' ? last.text : exact(scaled(last[field], scale), last[field], field === 'rate' ? null : scale)));
  return panel('Recent values', data.readings.length ? `flushed at ${clock(last.time)}` : 'the open interval, so far',
    h('dl', {class: `figures ${kind}`}, figures.map(figure)),
    data.readings.length > 0 && kind !== 'text' && chart(kind, figures, data),
    data.too_large && data.readings.length < 10
      ? note('This agent’s flushes are too large to keep whole, so a series is recorded from when it is first looked at.')
      : data.readings.length === 0 && note('The chart starts at the next flush.'));
}

const shownFlushes = 5;

function flushes(kind, figures, {readings, open, origin, scale}) {
  const isTimer = kind === 'timer';
  const shown = figures.filter(([, field]) => !['min', 'mean'].includes(field));
  const cell = (r, [, field, own]) =>
    field === 'rate' ? exact(scaled(r.rate, own), r.rate) : r.text ?? exact(isTimer ? scaled(r[field], own) : rounded(r[field]), r[field], own);
  const unit = !isTimer && scale.unit ? ` (${scale.unit.replaceAll('|', '')})` : '';
  const head = ([title, field]) => `${title}${field === 'value' ? unit : ''}|${kind === 'text' ? '' : 'number'}${field === 'p90' ? ' wide' : ''}`;
  const row = (r, key, time) => ({key, cells: [h('span', {class: 'quiet'}, time), ...shown.map((f) => cell(r, f))]});
  const list = (rows) => h('div', {class: 'sideways'}, table(['Time|tight', ...shown.map(head)], rows));
  const rows = [
    ...(open && origin !== 'relayed' ? [row({...open, rate: null}, 'open', 'so far')] : []),
    ...readings.slice(-20).reverse().map((r) => row(r, String(r.time), clock(r.time))),
  ];
  return panel('Latest flushes', '', list(rows.slice(0, shownFlushes)),
    rows.length > shownFlushes && fold(`${rows.length - shownFlushes} earlier`, list(rows.slice(shownFlushes))));
}

const when = ({at}) => at ? `flushed at ${clock(at)}` : 'the open interval, so far';

const distribution = (data) =>
  panel('Histogram', `${data.histogram.logarithmic ? 'log scale, ' : ''}${when(data)}`, histogram(data.histogram, data.scale));

function exemplars(data) {
  const pairs = (query) => [...new URLSearchParams(query)];
  const exemplar = (e) => ({cells: [
    exact(scaled(e.value, data.scale), e.value, data.scale), h('span', {class: 'quiet'}, clock(e.time)), chips([...pairs(e.attachments), ...pairs(e.dropped)]),
  ]});
  return panel('Exemplars', 'highest first', h('div', {class: 'scroll', tabindex: 0, role: 'group', 'aria-label': 'Exemplars'},
    table(['Value|tight', 'Time|tight wide', 'Attachments'], data.exemplars.map(exemplar))));
}

const outputs = (data) => panel('Flushed as', data.at ? `at ${clock(data.at)}` : when(data), data.outputs?.map(outputOf));

function heading(kind, {name, tags}, state) {
  const {data} = state;
  const flushed = data?.readings?.at(-1);
  const fact = (title, ...value) => h('div', {}, h('dt', {}, title), h('dd', {}, value));
  return h('div', {class: 'identity'},
    h('div', {class: 'title'}, h('h1', {}, h('code', {}, breakable(name))), h('span', {class: 'quiet'}, kind),
      data?.found && activity({...data, kind, flushed}, flushed?.time, state)),
    data?.description && note(data.description),
    h('dl', {class: 'facts'},
      tags.length > 0 && fact('Tags', chips(tags, true)),
      data?.meta && fact('Meta tags', chips(splitID(data.meta).tags)),
      data?.view && fact('View', h('code', {}, data.view))));
}

/** @type {import('./parts.js').View} */
export const series = {
  section: '#/search',
  title: (params) => splitID(params.get('id') ?? '').name,
  request: (params) => `page/series?${params}`,
  draw(state) {
    const {params, data} = state;
    const [kind, id] = [params.get('kind'), splitID(params.get('id') ?? '')];
    const top = heading(kind, id, state);
    if (!data) return top;
    if (!data.found) {
      return [top, panel('The agent has no such series', '',
        note('It has expired, or has not been sent since the start. ',
          h('a', {href: searchLink(id.name)}, 'Search for its name'), '.'))];
    }
    const figures = figuresOf(kind, data);
    const [values, latest] = [recent(kind, figures, data), flushes(kind, figures, data)];
    if (!data.histogram) return [top, values, columns('flushes', outputs(data), latest)];
    return [top, values, columns('distribution', distribution(data), latest), data.exemplars && exemplars(data), outputs(data)];
  },
};
