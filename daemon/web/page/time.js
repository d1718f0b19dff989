// Times, in the browser's zone and on a 24-hour clock. Each is in milliseconds since 1970.

const SECOND_MS = 1000;
const MINUTE_MS = 60 * SECOND_MS;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
const UNITS = [[DAY_MS, 'd'], [HOUR_MS, 'h'], [MINUTE_MS, 'min'], [SECOND_MS, 's']];
const TICK_STEPS_MS = [
  ...[1, 5, 15, 30].map((count) => count * SECOND_MS),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE_MS),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR_MS),
];

const DAY = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric' });
const ZONE = new Intl.DateTimeFormat('en', { timeZoneName: 'short' });

/** @param {number} ms */
function offsetMs(ms) {
  return -new Date(ms).getTimezoneOffset() * MINUTE_MS;
}

/**
 * @param {number} ms
 * @returns {string} as in 2026-03-01T13:05:00.000
 */
export function localStamp(ms) {
  return new Date(ms + offsetMs(ms)).toISOString().slice(0, -1);
}

/**
 * @param {number} ms
 * @returns {string} RFC 3339, for the daemon and the address
 */
export function utcStamp(ms) {
  return new Date(ms).toISOString().replace('.000Z', 'Z');
}

/** @param {number} ms */
export function formatZone(ms) {
  return ZONE.formatToParts(ms).find(({ type }) => type === 'timeZoneName').value;
}

/** @param {number} ms */
export function formatDay(ms) {
  return DAY.format(ms);
}

/** @param {number} ms */
function formatClock(ms) {
  return localStamp(ms).slice(11, 19).replace(/:00$/, '');
}

/** @param {number} ms */
export function formatMoment(ms) {
  return `${formatDay(ms)} ${formatClock(ms)}`;
}

/**
 * @param {number} fromMs NaN if it has no start
 * @param {number} toMs NaN if it has no end
 */
export function formatSpan(fromMs, toMs) {
  if (Number.isNaN(toMs)) return `since ${formatMoment(fromMs)} ${formatZone(fromMs)}`;
  if (Number.isNaN(fromMs)) return `before ${formatMoment(toMs)} ${formatZone(toMs)}`;
  const isOneDay = localStamp(fromMs).slice(0, 10) === localStamp(toMs).slice(0, 10);
  return `${formatMoment(fromMs)} to ${(isOneDay ? formatClock : formatMoment)(toMs)} ${formatZone(toMs)}`;
}

/** @param {number} ms whole seconds */
export function formatDuration(ms) {
  const [unitMs, unit] = UNITS.find(([length]) => ms % length === 0);
  return `${ms / unitMs} ${unit}`;
}

/**
 * Round local times for an axis.
 * @param {number} fromMs
 * @param {number} toMs
 * @param {number} most
 * @returns {{ms: number, label: string}[]}
 */
export function ticksBetween(fromMs, toMs, most) {
  const leastMs = (toMs - fromMs) / most;
  const stepMs = TICK_STEPS_MS.find((ms) => ms >= leastMs) ?? Math.ceil(leastMs / DAY_MS) * DAY_MS;
  const ticks = [];
  for (let local = Math.ceil((fromMs + offsetMs(fromMs)) / stepMs) * stepMs; ; local += stepMs) {
    const ms = local - offsetMs(local - offsetMs(local));
    if (ms >= toMs) return ticks;
    ticks.push({ ms, label: (local % DAY_MS === 0 ? formatDay : formatClock)(ms) });
  }
}
