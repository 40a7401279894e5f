// Prints numbers, units and times.

/**
 * Multiplied by factor, a value is in base; per follows that, as in "/s".
 * @typedef {{unit?: string, base: string, factor: number, per: string}} Scale
 */

/** @type {Scale} */
export const plain = {base: '', factor: 1, per: ''};
/** @type {Scale} */
export const bytes = {...plain, base: 'B'};
/** @param {Scale} scale @returns {Scale} */
export const perSecond = (scale) => ({...scale, per: `${scale.per}/s`});

const ladder = (step, names) => names.map((name, i) => [step ** i, name]);
const decimal = ladder(1000, ['', 'k', 'M', 'G', 'T', 'P', 'E']);
const binary = ladder(1024, ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB']);
const times = [[1e-9, 'ns'], [1e-6, 'µs'], [1e-3, 'ms'], [1, 's'], [60, 'min'], [3600, 'h'], [86400, 'd']];
const symbols = ['b', 'Hz', 'W', 'V', 'A', 'J', 'm', 'g', 'Pa'];

function stepsOf({base}) {
  if (base === 's') return times;
  if (base === 'B') return binary;
  const gap = symbols.includes(base) ? '' : ' ';
  return decimal.map(([size, prefix]) => [size, (prefix + gap + base).trim()]);
}

/** Returns the size and the name of the multiple of a unit that suits a value. */
function stepFor(value, scale) {
  const steps = stepsOf(scale);
  const size = Math.abs(value || 1) * scale.factor * 1.0005; // 999.7 prints as 1 k
  return steps.findLast(([step]) => step <= size) ?? steps[0];
}

function digits(n) {
  const size = Math.abs(n);
  if (size >= 1e6 || (size > 0 && size < 1e-3)) return Number(n.toPrecision(3)).toExponential().replace('+', '');
  return String(size >= 1000 ? Math.round(n) : Number(n.toPrecision(3)));
}

/** Prints a value to three digits, as "1.5 MiB" or "12 k req/s". @param {?number} value @param {Scale} scale */
export function scaled(value, scale = plain) {
  if (!Number.isFinite(value)) return '–';
  const isVast = Math.abs(value) * scale.factor >= 1e21; // past the last prefix
  const [size, name] = stepFor(isVast ? 1 / scale.factor : value, scale);
  return `${digits(value * (scale.factor / size))}${name && ' '}${name}${scale.per}`;
}

/** Returns the least value from this one up that prints as a round number. */
export function roundUp(value, scale) {
  const step = stepFor(value, scale)[0] / scale.factor;
  const power = step * 10 ** Math.floor(Math.log10(value / step));
  const round = power * ([1, 2, 3, 4, 6, 8].find((n) => n * power >= value) ?? 10);
  return round > 0 && Number.isFinite(round) ? round : value;
}

/** Prints a value unscaled. @param {?number} n */
export function whole(n) {
  if (!Number.isFinite(n)) return '–';
  const isExtreme = Math.abs(n) >= 1e18 || (n !== 0 && Math.abs(n) < 1e-6);
  return n.toLocaleString('en', {maximumSignificantDigits: 15, notation: isExtreme ? 'scientific' : 'standard'}).toLowerCase();
}

/** Prints a value unscaled, to four digits or to the nearest whole number. @param {?number} n */
export function rounded(n) {
  if (!Number.isFinite(n)) return '–';
  const isPlain = Math.abs(n) >= 1000 && Math.abs(n) < 1e15;
  return whole(isPlain ? Math.round(n) : Number(n.toPrecision(4)));
}

export const counted = (n, one, many = `${one}s`) => `${whole(n)} ${n === 1 ? one : many}`;

/** @param {number} ms */
export function duration(ms) {
  const s = Math.max(Math.round(ms / 1000), 0);
  if (s < 120) return `${s} s`;
  if (s < 7200) return `${Math.round(s / 60)} min`;
  return s < 172800 ? `${Math.round(s / 3600)} h` : `${Math.round(s / 86400)} days`;
}

/** Prints the local time of day, and the date if that is far off. @param {number} ms */
export function clock(ms) {
  const isNear = Math.abs(Date.now() - ms) < 20 * 3600e3;
  return new Date(ms)[isNear ? 'toLocaleTimeString' : 'toLocaleString']('en-GB');
}
