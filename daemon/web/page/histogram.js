// A field's histogram, with its quantiles' intervals above it. x is in percent and y in pixels.
import { html, percent, svg } from './dom.js';
import { digitsFor, formatCount, formatRange, formatShort, formatValue } from './format.js';

/** @import { Interval } from './api.js' */
/** @typedef {{from: number, to: number, count: Interval}} Bin */
/** @typedef {Interval & {name: string}} Quantile */
/** @typedef {(value: number) => string} Format */
/** @typedef {(count: number) => number} Scale */

const QUANTILE_ROW_PX = 16;
const BARS_PX = 150;
const LABELS_PX = 22;
const MOST_LABELS = 10;

/**
 * Bins may grow in width but are drawn alike, so the scale is linear only within each.
 * @param {Bin[]} bins
 * @param {number} value
 */
function along(bins, value) {
  const index = bins.findIndex(({ to }) => value < to);
  if (index < 0) return 1;
  const [from, to] = [Number(bins[index].from) / 2, Number(bins[index].to) / 2]; // cannot overflow
  return (index + Math.max((Number(value) / 2 - from) / (to - from), 0)) / bins.length;
}

/**
 * @param {number} most
 * @param {Scale} y
 */
function grid(most, y) {
  const power = 10 ** Math.floor(Math.log10(most / 4));
  const step = Math.max(power * [1, 2, 5, 10].find((factor) => factor * power >= most / 4), 1);
  return Array.from({ length: Math.floor(most / step) + 1 }, (_, i) => [
    svg('line', { class: 'grid', x2: '100%', y1: y(i * step), y2: y(i * step) }),
    svg('text', { x: -8, y: y(i * step) + 4, 'text-anchor': 'end' }, formatShort(i * step)),
  ]);
}

/**
 * @param {Bin} bin
 * @param {Format} format
 */
function describeBin({ from, to, count }, format) {
  return `${format(from)} to ${format(to)}: ${formatCount(count.estimate)} (${formatRange(count)})`;
}

/**
 * @param {Bin[]} bins
 * @param {Scale} y
 * @param {Format} format
 */
function bars(bins, y, format) {
  return bins.map((bin, i) => {
    const { estimate, low, high } = bin.count;
    const middle = percent((i + 0.5) / bins.length);
    const box = { x: percent(i / bins.length), width: percent(1 / bins.length), y: y(estimate) };
    return [
      svg('rect', { ...box, class: 'bar', height: y(0) - y(estimate), rx: 2 },
        svg('title', {}, describeBin(bin, format))),
      svg('line', { class: 'whisker', x1: middle, x2: middle, y1: y(low), y2: y(high) }),
    ];
  });
}

/**
 * Long labels need more room, and a narrow screen drops the minor ones.
 * @param {number[]} edges
 * @param {number} y
 * @param {Format} format
 */
function labels(edges, y, format) {
  const longest = Math.max(...edges.map((edge) => format(edge).length));
  const stride = Math.ceil((edges.length - 1) / Math.min(MOST_LABELS, 50 / longest));
  return edges.map((edge, i) => i % stride === 0 && svg('text', {
    class: i % (2 * stride) === 0 ? '' : 'minor',
    x: percent(i / (edges.length - 1)),
    y,
    'text-anchor': 'middle',
  }, format(edge)));
}

/**
 * An interval with no bound runs, dashed, to the edge.
 * @param {Quantile} quantile
 * @param {Bin[]} bins
 * @param {number} y
 * @param {number} floor
 */
function quantileMark({ name, estimate, low, high }, bins, y, floor) {
  const from = low === null ? 0 : along(bins, low);
  const to = high === null ? 1 : along(bins, high);
  const at = percent(along(bins, estimate));
  const arm = (end, bound) =>
    svg('line', { class: bound === null ? 'open' : '', x1: at, x2: percent(end), y1: y, y2: y });
  const side = from > 0.15 ? { x: percent(from), dx: -8, 'text-anchor': 'end' } : { x: percent(Math.min(to, 0.95)), dx: 8 };
  return svg('g', { class: 'quantile' },
    svg('rect', { x: percent(from), width: percent(to - from), y, height: floor - y }),
    svg('line', { class: 'stem', x1: at, x2: at, y1: y, y2: floor }),
    arm(from, low), arm(to, high),
    svg('circle', { cx: at, cy: y, r: 3.5 }),
    svg('text', { ...side, y: y + 4 }, name));
}

/**
 * @param {Bin[]} bins
 * @param {Quantile[]} quantiles
 */
export function renderHistogram(bins, quantiles) {
  const edges = [bins[0].from, ...bins.map(({ to }) => to)];
  const digits = digitsFor(edges, 3);
  const format = (value) => formatValue(value, digits);
  const most = Math.max(...bins.map(({ count }) => Number(count.high)));
  const floor = (quantiles.length + 0.5) * QUANTILE_ROW_PX + BARS_PX;
  const y = (count) => floor - BARS_PX * Number(count) / most;
  const description = `Histogram. ${bins.map((bin) => describeBin(bin, format)).join('; ')}`;
  const drawing = svg('svg', { height: floor + LABELS_PX, role: 'img', 'aria-label': description },
    grid(most, y), bars(bins, y, format), labels(edges, floor + LABELS_PX - 5, format),
    quantiles.map((one, i) => quantileMark(one, bins, (i + 0.5) * QUANTILE_ROW_PX, floor)));
  return html('figure', {}, html('div', { class: 'plot' }, drawing),
    html('figcaption', {}, 'Items by value. Whiskers and bands are the intervals of the counts and the quantiles.'));
}
