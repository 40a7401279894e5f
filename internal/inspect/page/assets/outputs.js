// The names that each sink gives to a series.

import {h} from './dom.js';
import {rounded} from './format.js';
import {breakable, fold, note, sinkAddress} from './parts.js';

const maxShown = 20;

/** Rounds the number in a sink's own spelling of a value, such as "1.23456" or "histogram of 3, sum 1.23456". */
const shortened = (value) => value.replace(/(?<=^|sum )-?\d+(\.\d+)?(e[+-]?\d+)?(?=[ ,]|$)/g, (n) => rounded(Number(n)));

const nodesOf = (lines) => {
  const nodes = [...new Set(lines.flatMap((line) => line.nodes ?? []))];
  return nodes.length > 0 && h('div', {class: 'sub'}, `to ${nodes.join(', ')}`);
};

const fullName = (line, print) => h('div', {class: 'flushed'},
  h('div', {}, h('code', {}, breakable(line.name)), nodesOf([line])),
  line.value && h('code', {class: 'quiet', title: line.value}, print(line.value)));

function compact({lines, pattern: {before, after, parts}}) {
  const shown = lines.slice(0, maxShown);
  const isLong = parts.some((part) => part.length > 18);
  return [
    h('code', {class: 'pattern'}, breakable(before), h('b', {class: 'accent'}, '*'), breakable(after)),
    nodesOf(lines),
    h('dl', {class: isLong ? 'parts long' : 'parts'}, shown.map((line, i) => h('div', {title: `${line.name} ${line.value}`},
      h('dt', {}, h('code', {class: 'accent'}, breakable(parts[i] || '(nothing)'))), h('dd', {}, h('code', {}, shortened(line.value)))))),
  ];
}

function names(output) {
  const {lines, pattern} = output;
  const more = lines.length > maxShown ? ` (${lines.length - maxShown} more)` : '';
  return [
    pattern ? compact(output) : lines.slice(0, maxShown).map((line) => fullName(line, shortened)),
    (pattern || more) && fold(`All ${lines.length} names${more}, with exact values`, lines.map((line) => fullName(line, String))),
  ];
}

/** @param {{sink: string, address: string, lines: ?object[], pattern?: object}} output */
export const outputOf = (output) => h('div', {class: 'output'},
  h('h3', {}, output.sink, ' ', h('code', {class: 'quiet'}, sinkAddress(output.address))),
  output.lines ? names(output) : note('This sink writes nothing for it.'));
