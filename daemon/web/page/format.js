// Numbers and text, as people read them. Each number may also be a BigInt.

/** @import { Interval } from './api.js' */

const COUNT = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const DECIMAL = new Intl.NumberFormat('en', { maximumSignificantDigits: 17 });
const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

// Control characters but tab and newline, and the marks that reorder text.
const UNSEEN = /[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** @param {number} count */
export function formatCount(count) {
  return COUNT.format(count);
}

/** @param {number} count */
export function formatShort(count) {
  return SHORT.format(count);
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function plural(count, noun) {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/**
 * Rounded to no fewer than `digits`, and never within its whole part.
 * @param {number} value
 * @param {number} digits
 */
export function formatValue(value, digits) {
  const size = Math.abs(Number(value));
  const rounded = Number(Number(value).toPrecision(digits));
  if (size >= 1e20 || (size > 0 && size < 1e-5)) return rounded.toExponential();
  return size >= 10 ** digits ? formatCount(value) : DECIMAL.format(rounded);
}

/**
 * The fewest digits, from `least` up, that tell all the different values apart.
 * @param {number[]} values
 * @param {number} least
 */
export function digitsFor(values, least) {
  const different = (digits) => new Set(values.map((value) => formatValue(value, digits))).size;
  let digits = least;
  while (different(digits) < different(17)) digits++;
  return digits;
}

/**
 * Only all is 100%, and only none is 0%.
 * @param {number} share
 */
export function formatShare(share) {
  if (share > 0 && share < 0.0001) return '<0.01%';
  if (share > 0.999 && share < 1) return '>99.9%';
  return `${formatValue(100 * share, share < 0.1 ? 2 : 3)}%`;
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  const power = Math.min(Math.floor(Math.log2(Number(bytes) || 1) / 10), BYTE_UNITS.length - 1);
  return `${formatValue(Number(bytes) / 1024 ** power, 3)} ${BYTE_UNITS[power]}`;
}

/** @param {number} [rate] items a second, or undefined before there are two readings */
export function formatRate(rate) {
  if (rate === undefined) return '…';
  return rate > 0 ? `${formatShort(rate)}/s` : 'idle';
}

/** @param {Interval} interval */
export function isExact({ low, high }) {
  return low !== null && low === high;
}

/**
 * @param {Interval} interval
 * @param {(value: number) => string} [format]
 */
export function formatEstimate(interval, format = formatCount) {
  if (interval.estimate === null) return 'unknown';
  return `${isExact(interval) ? '' : '≈'}${format(interval.estimate)}`;
}

/**
 * @param {Interval} interval where null is a bound that the evidence cannot give
 * @param {(value: number) => string} [format]
 */
export function formatRange({ low, high }, format = formatCount) {
  if (low === null) return high === null ? 'no bounds' : `at most ${format(high)}`;
  if (high === null) return `at least ${format(low)}`;
  return `${format(low)} to ${format(high)}`;
}

/** @param {string} text */
export function capital(text) {
  return `${text[0].toUpperCase()}${text.slice(1)}`;
}

/** @param {string} message */
export function sentence(message) {
  return /[.?]$/.test(message) ? capital(message) : `${capital(message)}.`;
}

/** @param {string} text */
export function visible(text) {
  return text.replace(UNSEEN, (character) => {
    const code = character.charCodeAt(0);
    return code < 32 ? String.fromCharCode(0x2400 + code) : `<U+${code.toString(16).padStart(4, '0')}>`;
  });
}
