// Numbers and text, as people read them. Each number may also be a BigInt.

const COUNT = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
const DECIMAL = new Intl.NumberFormat('en', { maximumSignificantDigits: 17 });
const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

// Control characters but tab and newline, and the marks that reorder text.
const UNSEEN = /[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

export function formatCount(count) {
  return COUNT.format(count);
}

export function formatShort(count) {
  return SHORT.format(count);
}

export function plural(count, noun) {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

// Rounded to no fewer than `digits`, and never within its whole part.
export function formatValue(value, digits) {
  const size = Math.abs(Number(value));
  const rounded = Number(Number(value).toPrecision(digits));
  if (size >= 1e20 || (size > 0 && size < 1e-5)) return rounded.toExponential();
  return size >= 10 ** digits ? formatCount(value) : DECIMAL.format(rounded);
}

// The fewest digits, from `least` up, that tell all the different values apart.
export function digitsFor(values, least) {
  const different = (digits) => new Set(values.map((value) => formatValue(value, digits))).size;
  let digits = least;
  while (different(digits) < different(17)) digits++;
  return digits;
}

export function formatBytes(bytes) {
  const power = Math.min(Math.floor(Math.log2(Number(bytes) || 1) / 10), BYTE_UNITS.length - 1);
  return `${formatValue(Number(bytes) / 1024 ** power, 3)} ${BYTE_UNITS[power]}`;
}

// Items a second, or undefined before there are two readings.
export function formatRate(rate) {
  if (rate === undefined) return '…';
  return rate > 0 ? `${formatShort(rate)}/s` : 'idle';
}

// An interval of the reply to `estimate`, where null is a bound that the sample cannot give.
export function formatRange({ low, high }, format = formatCount) {
  if (low === null) return high === null ? 'no bounds' : `at most ${format(high)}`;
  if (high === null) return `at least ${format(low)}`;
  return `${format(low)} to ${format(high)}`;
}

export function sentence(message) {
  return `${message[0].toUpperCase()}${message.slice(1)}.`;
}

export function visible(text) {
  return text.replace(UNSEEN, (character) => {
    const code = character.charCodeAt(0);
    return code < 32 ? String.fromCharCode(0x2400 + code) : `<U+${code.toString(16).padStart(4, '0')}>`;
  });
}
