// Draws counts over time as bars. x is in percent, and y in percent of the lane's own scale.
import { percent, svg } from './dom.js';
import { isExact } from './format.js';

/** @import { Interval } from './api.js' */
/** @typedef {{count: Interval, truncated?: boolean}} Bar */

const FEWEST_SLOTS = 24;
const GAP = 0.16; // of a slot
const LOWEST_BAR = 0.035; // of the scale, so that one item can be told from none

/**
 * A few bars are not stretched to fill the lane.
 * @param {unknown[]} bars
 */
export function slotsFor(bars) {
  return Math.max(bars.length, FEWEST_SLOTS);
}

/** @param {Bar[]} bars */
function peakOf(bars) {
  return Math.max(...bars.map(({ count }) => Number(count.estimate)));
}

/**
 * The top of the scale: a round number, which wide intervals may at most double.
 * @param {Bar[]} bars
 */
export function scaleFor(bars) {
  const highest = Math.max(...bars.map(({ count }) => Number(count.high)));
  const most = Math.max(Math.min(highest, 2 * peakOf(bars) || highest), 1);
  const step = Math.max(10 ** Math.floor(Math.log10(most)) / 2, 1);
  return Math.ceil(most / step) * step;
}

/**
 * A bar is thin if too little is held to judge it: it could be far from what it seems.
 * @param {Bar[]} bars
 * @returns {('exact'|'estimated'|'thin')[]}
 */
export function qualitiesOf(bars) {
  const peak = peakOf(bars);
  return bars.map(({ count, truncated }) => {
    if (truncated || count.estimate === null || count.high === null) return 'thin';
    if (isExact(count)) return 'exact';
    const width = Number(count.high) - Number(count.low);
    return width > Math.max(Number(count.estimate), peak / 2) ? 'thin' : 'estimated';
  });
}

/**
 * @param {Bar[]} bars
 * @returns {SVGElement[]}
 */
export function drawBars(bars) {
  const slots = slotsFor(bars);
  const top = scaleFor(bars);
  const height = (value) => (value > 0 ? Math.min(Math.max(Number(value) / top, LOWEST_BAR), 1) : 0);
  const y = (value) => percent(1 - height(value));
  return qualitiesOf(bars).map((quality, i) => {
    const { count } = bars[i];
    const middle = percent((i + 0.5) / slots);
    return svg('g', { class: quality },
      quality === 'thin' &&
        svg('rect', { class: 'hatch', x: percent(i / slots), width: percent(1 / slots), height: '100%' }),
      svg('rect', {
        class: 'bar',
        x: percent((i + GAP / 2) / slots),
        y: y(count.estimate),
        width: percent((1 - GAP) / slots),
        height: percent(height(count.estimate)),
      }),
      !isExact(count) &&
        svg('line', { class: 'whisker', x1: middle, x2: middle, y1: y(count.low), y2: y(count.high ?? top) }));
  });
}
