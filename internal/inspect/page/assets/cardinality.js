// The names and tags that make the most series.

import {meter} from './chart.js';
import {h} from './dom.js';
import {counted, whole} from './format.js';
import {breakable, columns, note, panel, searchLink, table} from './parts.js';

// From exactBelow series on, a report is made from a sample.
const held = {titles: ['Names with the most series', 'Tags with the most values'], tone: 'accent'};
const turnedAway = {titles: ['Names that found no room', 'Tags that found no room'], tone: 'bad', exactBelow: 512};

function report({series, names, tags}, {titles, tone, exactBelow}) {
  const figure = (n) => series < exactBelow ? whole(n) : `≈ ${whole(Number(n.toPrecision(2)))}`;
  const link = (text, q) => h('a', {href: searchLink(q)}, h('code', {}, breakable(text)));
  const byName = (n) => ({cells: [link(n.name, n.name), meter(n.series / series, tone), figure(n.series)]});
  const byTag = (t) => ({cells: [link(t.key, `${t.name} ;${t.key}=`), h('code', {class: 'quiet'}, breakable(t.name)), figure(t.values)]});
  return columns(tone,
    panel(titles[0], `of ${figure(series)} series`,
      names.length ? table(['Name', '|trail', 'Series|number'], names.map(byName)) : note('No name stands out.')),
    panel(titles[1], '', tags.length ? table(['Tag', 'Mostly on', 'Values|number'], tags.map(byTag)) : note('No tag has several values.')));
}

function flooding({patterns = [], folded_tags: folds = [], folded_samples: samples}) {
  const link = (text, q) => h('a', {href: searchLink(q)}, h('code', {}, breakable(text)));
  // An element a line, since the page shows a line feed in text as an escape.
  const lines = (text) => text.trimEnd().split('\n').map((line) => h('div', {}, h('code', {}, line)));
  const row = (fold) => ({cells: [link(fold.name, `${fold.name} =_folded_`), h('code', {}, fold.keys.join(', ')), h('div', {}, lines(fold.config))]});
  return [
    folds.length > 0 && panel('Folded tags', `${counted(samples, 'sample')} in all`,
      table(['Name', 'Tag', 'To drop it, in agent.toml'], folds.map(row))),
    patterns.length > 0 && panel('Names that are flooding', '', table(['Pattern'], patterns.map((p) => ({cells: [link(p, p)]})))),
  ];
}

/** @type {import('./parts.js').View} */
export const cardinality = {
  section: '#/cardinality',
  title: () => 'Cardinality',
  walks: true,
  request: () => 'page/census',
  draw({agent: {stats: {series, limits, floods}}, data}) {
    return [
      h('div', {class: 'title'}, h('h1', {}, 'Cardinality'),
        note(`${whole(series)} series, of at most ${whole(limits.max_series)}.`,
          limits.evicted > 0 && ` ${counted(limits.evicted, 'idle one has', 'idle ones have')} made room for others.`)),
      ...flooding(floods),
      limits.refused && report(limits.refused, turnedAway),
      data ? report(data, {...held, exactBelow: data.exact_below}) : note('Counting…'),
    ];
  },
};
