// How often each rule has matched, and the names that none does.

import {meter} from './chart.js';
import {h} from './dom.js';
import {counted, whole} from './format.js';
import {badge, breakable, note, panel, table} from './parts.js';

const mostConflicts = 20;

const code = (text, tone) => h('code', {class: tone}, breakable(text));

function unmappedNames({groups, series, is_estimate: isEstimate}) {
  const figure = (n) => isEstimate ? `≈ ${whole(Number(n.toPrecision(2)))}` : whole(n);
  const row = (g) => ({cells: [
    [code(g.glob), g.examples && h('div', {class: 'sub'}, 'such as ', g.examples.map((name, i) => [i > 0 && ', ', code(name)]))],
    meter(g.series / series, 'accent'), figure(g.series),
  ]});
  return panel('Unmapped names with the most series', `of ${figure(series)} series since the settings were read`,
    groups?.length ? table(['Name, or a glob for several', '|trail wide', 'Series|number'], groups.map(row)) : note('No name has gone unmapped.'));
}

function conflicts(all) {
  const most = all.toSorted((a, b) => b.events - a.events).slice(0, mostConflicts);
  return panel('Names that another type has', 'these samples were refused', table(['Name', 'Refused type', 'Samples|number'],
    most.map((c) => ({cells: [c.name ? code(c.name) : 'Other names', c.type, whole(c.events)]}))));
}

function rulesOf(file, rules, most) {
  const count = (r) => r.dead ? badge('bad', 'Cannot match') : r.matches ? whole(r.matches) : badge('quiet', 'None yet');
  const row = (r) => ({cells: [
    code(file ? `${file.split(/[/\\]/).at(-1)}:${r.line}` : `#${r.line}`, 'quiet clipped'),
    [code(r.match), r.type && h('span', {class: 'sub'}, ` ${r.type} only`), r.dead && h('div', {class: 'sub bad'}, r.dead[0].toUpperCase() + r.dead.slice(1))],
    r.name && !r.drop ? code(r.name) : h('span', {class: 'quiet'}, r.drop ? 'Dropped' : '–'),
    r.matches > 0 && meter(r.matches / most, 'accent'),
    count(r),
  ]});
  return panel(file || 'Rules in agent.toml', counted(rules.length, 'rule'),
    table(['Rule|tight wide', 'Match|half', 'Name', '|trail wide', 'Lines|number'], rules.map(row)));
}

function summary(rules) {
  if (!rules.length) return note('There are no rules, so each name is only escaped.');
  const dead = rules.filter((r) => r.dead).length;
  return note(`Lines have matched ${whole(rules.filter((r) => r.matches).length)} of ${counted(rules.length, 'rule')}.`,
    dead > 0 && ` ${whole(dead)} cannot match.`);
}

/** @type {import('./parts.js').View} */
export const mappings = {
  section: '#/mappings',
  title: () => 'Mappings',
  request: () => 'page/mappings',
  draw({agent, data}) {
    const title = (aside) => h('div', {class: 'title'}, h('h1', {}, 'Mappings'), aside);
    if (!agent.has_mappings) return title(note('There are no mapping files or rules.'));
    if (!data) return title(note('Counting…'));
    const rules = data.rules ?? [];
    const most = rules.reduce((n, r) => Math.max(n, r.matches), 0);
    const files = [...new Set(rules.map((r) => r.file))];
    return [
      title(summary(rules)),
      unmappedNames(data.unmapped),
      data.conflicts && conflicts(data.conflicts),
      files.map((file) => rulesOf(file, rules.filter((r) => r.file === file), most)),
    ];
  },
};
