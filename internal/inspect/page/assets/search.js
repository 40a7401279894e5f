// The series that match a query, grouped by name, and what became of lines that made none.

import {sparkline} from './chart.js';
import {h} from './dom.js';
import {counted, perSecond, scaled, whole} from './format.js';
import {breakable, chips, note, panel, seriesLink, splitID, table} from './parts.js';
import {refusalTable} from './refused.js';
import {activity} from './series.js';

/** Returns the latest flushed value, or else that of the open interval. A timer may have samples only there. */
function value({kind, scale, flushed, open}) {
  const r = kind === 'timer' && !flushed?.value && open ? open : flushed ?? open;
  const unfinished = !flushed && kind !== 'gauge' && kind !== 'text' && h('span', {class: 'quiet'}, ' so far');
  if (kind === 'text') return h('span', {class: 'clipped'}, r.text);
  if (kind === 'timer') return r.value ? [h('span', {class: 'quiet'}, 'median '), scaled(r.median, scale)] : '–';
  if (kind === 'counter' && flushed && r.rate !== null) return scaled(r.rate, perSecond(scale));
  return [scaled(r.value, scale), unfinished];
}

/** Returns the address of this view with some parameters changed, at its first page unless they say otherwise. */
function address(params, changes) {
  const all = {...Object.fromEntries(params), after: '', before: '', ...changes};
  return `#/search?${new URLSearchParams(Object.entries(all).filter(([, text]) => text))}`;
}

/** Returns a name as IDs spell it. */
const storedName = (id) => id.split(';')[0];

/** @param {[string, string][]} [shared] the tags of the open group, which the row leaves out with the name */
function seriesRow(r, state, shared) {
  const {name, tags} = splitID(r.id);
  const own = tags.filter(([key]) => !shared?.some(([other]) => other === key));
  const badge = () => activity(r, r.flushed?.time, state);
  return {key: `${r.kind} ${r.id}`, cells: [
    h('a', {class: 'series', href: seriesLink(r.kind, r.id)}, !(shared && own.length) && [h('code', {}, breakable(name)), ' '], chips(own)),
    h('span', {class: 'quiet'}, r.kind), badge(), sparkline(r.trail),
    [value(r), h('div', {class: 'sub narrow'}, badge())],
  ]};
}

const varying = (keys) => keys.length > 0 && h('span', {class: 'sub'}, `by ${keys.join(', ')}`);

function groupRow(group, state) {
  const alone = group.series === 1 && state.data.rows.find((r) => storedName(r.id) === storedName(group.id));
  if (alone) return seriesRow(alone, state);
  const {name, tags} = splitID(group.id);
  const href = address(state.params, {name: storedName(group.id)});
  return {key: storedName(group.id), cells: [
    h('a', {class: 'series', href}, h('code', {}, breakable(name)), ' ', chips(tags), varying(group.varying)),
    h('span', {class: 'quiet'}, group.kinds.join(', ')), '', '', h('a', {href, tabindex: '-1'}, `${whole(group.series)} series ›`),
  ]};
}

/** @param {[import('./dom.js').Child, string, boolean][]} options each a title, an address, and whether it is chosen */
const choice = (label, options) => h('div', {class: 'choice', role: 'group', 'aria-label': label},
  options.map(([title, href, isChosen]) => h('a', {href, 'aria-current': isChosen && 'true'}, title)));

function controls({params, data}) {
  const bySize = params.get('sort') === 'series';
  const count = (n) => h('span', {class: 'quiet'}, ` ${whole(n)}`);
  return h('div', {class: 'controls', 'data-key': 'controls'},
    choice('Whose series', [
      [['From senders', count(data.senders)], address(params, {own: ''}), !data.is_own],
      [['Weir’s own', count(data.own)], address(params, {own: '1'}), data.is_own]]),
    data.names > 1 && choice('Order', [
      ['By name', address(params, {sort: ''}), !bySize], ['Most series', address(params, {sort: 'series'}), bySize]]));
}

function pager({params, data}) {
  const name = data.is_open ? storedName(data.groups[0].id) : '';
  const step = (title, changes, isThere) => isThere ? h('a', {href: address(params, {name, ...changes})}, title) : h('span', {class: 'quiet'}, title);
  const isPaged = params.has('after') || params.has('before');
  return (isPaged || data.next) && h('div', {class: 'pager'},
    step('First', {}, isPaged), step('‹ Previous', {before: data.previous}, data.previous), step('Next ›', {after: data.next}, data.next));
}

function results(state) {
  const {groups, rows, is_open: isOpen} = state.data;
  const group = isOpen && groups[0].series > 1 && {...groups[0], ...splitID(groups[0].id)};
  const lines = isOpen ? rows.map((r) => seriesRow(r, state, group ? group.tags : undefined)) : groups.map((g) => groupRow(g, state));
  const hasValues = rows.length > 0;
  const heads = [group ? 'Other tags' : 'Name and tags', 'Kind|tight wide',
    ...(hasValues ? ['State|tight wide', 'Recent|trail wide', 'Value|number'] : ['|tight wide', '|tight wide', 'Series|number tight'])];
  return h('section', {class: 'panel', 'data-key': 'found'},
    group && h('div', {class: 'group'}, h('h2', {}, h('code', {}, breakable(group.name))), ' ', chips(group.tags, true)),
    lines.length > 0 ? table(heads, lines) : note('This page is empty now.'), pager(state));
}

/** Returns the refusals whose line has every word of a query, however it writes tags. */
function refusalsLike(query, refusals) {
  const loosely = (text) => text.toLowerCase().replaceAll(':', '=');
  const words = loosely(query).split(/[\s*;]+/).filter(Boolean);
  return words.length ? refusals.filter((r) => words.every((word) => loosely(r.line).includes(word))) : [];
}

function nothing({lines, datagrams, limits}, {too_large: isTooLarge, is_approximate: isApproximate}) {
  const cause = (...text) => h('li', {}, text);
  return panel(isApproximate ? 'If you meant another series' : 'No series matches', '', note(isApproximate ? 'It may be that:' : 'If you sent one, it may be that:'), h('ul', {},
    lines.refused > 0 && cause('its line was among the ', h('a', {href: '#/refused'}, `${whole(lines.refused)} refused`), ';'),
    limits.refused && cause('it found ', h('a', {href: '#/cardinality'}, 'no room'), ' within the limits;'),
    datagrams.dropped > 0 && cause(`the kernel dropped it, as it has ${counted(datagrams.dropped, 'datagram')};`),
    isTooLarge && cause('it is from another host or is no longer held, and the flushes are too large to keep whole for searching;'),
    cause('it was idle for long enough to expire;'),
    cause('a rule or a view renamed it, and this is not the whole name that was sent: ', h('code', {}, 'weir explain LINE'), ' shows what becomes of a line;'),
    cause('it never arrived: ', h('code', {}, 'weir tail'), ' shows lines as they come.')));
}

const found = (data) => data.is_own ? data.own : data.senders;

function summary(data, params) {
  const names = data.has_more_names ? `more than ${whole(data.names)} names` : counted(data.names, 'name');
  return [
    `${data.is_overstated ? 'At most ' : ''}${whole(found(data))} found${found(data) > data.names ? `, under ${names}` : ''}. `,
    data.has_more_names && params.get('sort') === 'series' && 'Only the largest are listed, chosen by an estimate. ',
    data.is_approximate && h('span', {class: 'warn'}, 'No sink writes quite that name. Open a series to see what each sink calls it. '),
    data.is_partial && 'Some may be missing, since too many could be flushed under such a name. ',
    params.has('name') && h('a', {href: address(params, {name: ''})}, params.get('q') ? 'All names that match' : 'All names'),
  ];
}

/** @type {import('./parts.js').View} */
export const search = {
  section: '#/search',
  title: (params) => splitID(params.get('name') ?? '').name || params.get('q') || 'Series',
  request: (params) => `page/list?${params}`,
  walks: true,
  draw(state) {
    const {params, agent, data} = state;
    const refusals = refusalsLike(params.get('q') ?? '', agent.refusals);
    const isEmpty = data && found(data) === 0;
    return [
      h('div', {class: 'title'}, h('h1', {}, 'Series'), note(data ? summary(data, params) : 'Searching…')),
      refusals.length > 0 && panel('Refused lines that match', '', refusalTable(refusals.slice(0, 5))),
      data && !params.has('name') && (data.senders + data.own > 0 || data.is_own) && controls(state),
      data && !isEmpty && results(state),
      isEmpty && data.is_own && note('Weir’s own figures are listed from the flushes that the page keeps, and none there matches. ',
        h('a', {href: 'stats'}, 'The totals'), ' are always there.'),
      (isEmpty || data?.is_approximate) && !data.is_own && refusals.length === 0 && nothing(agent.stats, data),
    ];
  },
};
