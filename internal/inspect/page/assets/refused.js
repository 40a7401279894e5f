// The lines that were refused, and why.

import {meter} from './chart.js';
import {h} from './dom.js';
import {clock, counted, whole} from './format.js';
import {breakable, fold, note, panel, table} from './parts.js';

const maxSenders = 2;

function sendersOf({senders = ['–']}) {
  const shown = senders.length > maxSenders + 1 ? maxSenders : senders.length;
  const list = (some) => some.map((sender) => h('div', {}, h('code', {class: 'quiet'}, sender)));
  return [list(senders.slice(0, shown)), shown < senders.length && fold('and others', list(senders.slice(shown)))];
}

/** Each refusal stands for the lines that are equal but for their values. @param {object[]} refusals accounts.Refusal */
export const refusalTable = (refusals) => h('div', {class: 'refusals'},
  table(['Latest line|half', 'Reason', 'Count|tight number', 'Latest|tight', 'Senders|tight'],
    refusals.map((r) => ({key: `${r.reason} ${r.first}`, cells: [
      h('code', {class: 'sent'}, breakable(r.line)),
      [h('b', {}, r.reason), ' ', h('span', {class: 'quiet'}, r.explanation)],
      h('span', {title: `since ${clock(Date.parse(r.first))}`}, `${whole(r.count)} ×`),
      h('span', {class: 'quiet'}, clock(Date.parse(r.time))),
      sendersOf(r),
    ]}))));

/** Shows some refusals, or says why there are none to show. */
export const latestOf = (refusals, {lines}) => refusals.length ? refusalTable(refusals)
  : note(lines.refused ? 'These lines were refused before they were read whole, so there is none to show.' : 'No line has been refused.');

function reasons({stats: {lines}, explanations}) {
  const seen = Object.entries(lines.refused_by_reason).filter(([, n]) => n).sort((a, b) => b[1] - a[1]);
  return panel('By reason', 'since the start', table(['Reason|tight', 'Meaning', '|trail wide', 'Lines|number'],
    seen.map(([reason, n]) => ({cells: [h('b', {}, reason), explanations[reason], meter(n / lines.refused, 'warn'), whole(n)]}))));
}

/** @type {import('./parts.js').View} */
export const refused = {
  section: '#/refused',
  title: () => 'Refused lines',
  draw({agent, agent: {stats: {lines, requests}, refusals}}) {
    return [
      h('div', {class: 'title'}, h('h1', {}, 'Refused lines'),
        note(`${whole(lines.refused)} of ${counted(lines.received, 'line')}.`,
          requests.refused > 0 && ` Also ${counted(requests.refused, 'JSON request')}; the log says why.`)),
      lines.refused > 0 && reasons(agent),
      panel('Latest', 'newest first; lines that differ only in value are counted together', latestOf(refusals, agent.stats)),
    ];
  },
};
