// The pieces that several views share.

import {h} from './dom.js';

/**
 * What a view is drawn from.
 * @typedef {object} State
 * @property {URLSearchParams} params of the address
 * @property {number} now by the agent's clock, in Unix milliseconds
 * @property {object} agent agentStatus in status.go
 * @property {object[]} samples of the totals, the oldest first
 * @property {?object} data the answer to the view's own request, once it has come
 */

/**
 * @typedef {object} View
 * @property {string} section the link that leads to it
 * @property {(params: URLSearchParams) => string} title
 * @property {(params: URLSearchParams) => string} [request]
 * @property {boolean} [walks] its request visits every series
 * @property {(state: State) => import('./dom.js').Child} draw
 */

export const searchLink = (q) => q ? `#/search?${new URLSearchParams({q})}` : '#/search';
export const seriesLink = (kind, id) => `#/series?${new URLSearchParams({kind, id})}`;

export const note = (...text) => h('p', {class: 'note'}, text);
export const badge = (tone, text) => h('span', {class: `badge ${tone}`}, text);

export const fold = (summary, ...body) => h('details', {class: 'fold'}, h('summary', {}, summary), body);

/** Lets a long name wrap at its separators. Only a word that is wider than its line breaks elsewhere. */
export const breakable = (name) => name.split(/(?<=[_,]|\w\/)|(?<=\.)(?!\d)|(?=[;{|])/).map((word, i) => [i > 0 && h('wbr'), word]);

export const sinkAddress = (address) => address === '-' ? 'standard output' : address;

export const panel = (title, aside, ...body) =>
  h('section', {class: 'panel', 'data-key': title}, h('div', {class: 'head'}, h('h2', {}, title), aside && h('span', {}, aside)), body);

export const columns = (key, ...panels) => h('div', {class: 'columns', 'data-key': key}, panels);

/**
 * @param {string[]} heads each a title, and after a "|" the classes of its column
 * @param {{key?: string, cells: import('./dom.js').Child[]}[]} rows
 */
export function table(heads, rows) {
  const split = heads.map((head) => head.split('|'));
  const line = ({key, cells}) => h('tr', {'data-key': key}, cells.map((cell, i) => h('td', {class: split[i][1]}, cell)));
  return h('table', {},
    h('thead', {}, h('tr', {}, split.map(([title, kind]) => h('th', {scope: 'col', class: kind}, title)))),
    h('tbody', {}, rows.map(line)));
}

/** Undoes the escapes in a part of an ID, each of which is U+001A and a byte in hexadecimal. */
const textOf = (part) => part.replace(/(?:\x1a[0-9A-F]{2})+/g, (run) =>
  new TextDecoder('utf-8', {ignoreBOM: true}).decode(Uint8Array.from(run.split('\x1a').slice(1), (hex) => parseInt(hex, 16))));

/** Splits "name;k=v;k=v". @returns {{name: string, tags: [string, string][]}} */
export function splitID(id) {
  const [name, ...tags] = id.split(';');
  const pair = (tag) => [tag.slice(0, tag.indexOf('=')), tag.slice(tag.indexOf('=') + 1)];
  return {name: textOf(name), tags: tags.map((tag) => pair(tag).map(textOf))};
}

/** @param {[string, string][]} tags @param {boolean} [linked] to the series that share each */
export const chips = (tags, linked) => tags.map(([key, value]) => [
  h(linked ? 'a' : 'span', {class: 'tag', href: linked && searchLink(`${key}=${value}`)}, h('bdi', {}, `${key}=`), h('bdi', {}, value)), ' ']);

/** Returns how much a total grew between each two samples, a second, to two decimals. */
export const rates = (samples, total) =>
  samples.slice(1).map((s, i) => [s.time, Math.round(1e5 * (s[total] - samples[i][total]) / (s.time - samples[i].time)) / 100]);
