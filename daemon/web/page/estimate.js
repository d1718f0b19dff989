// Estimated counts, statistics and commonest values, each with its interval.
import { clipped, figure, html, percent, svg, table } from './dom.js';
import { digitsFor, formatCount, formatCountRange, formatRange, formatValue, plural } from './format.js';
import { renderHistogram } from './histogram.js';

const QUANTILE_NAMES = { 0.5: 'p50', 0.9: 'p90', 0.99: 'p99' };

function countFigure(name, count) {
  return figure(name, formatCount(count.estimate), formatCountRange(count));
}

function valueFigure(name, interval) {
  const { estimate, low, high } = interval;
  const digits = digitsFor([estimate, low, high].filter((value) => value !== null), low === high ? 7 : 4);
  const format = (value) => formatValue(value, digits);
  return figure(name, estimate === null ? 'out of range' : format(estimate), formatRange(interval, format));
}

function counts(answer) {
  if (answer.matched !== undefined) {
    const share = (count) => `${formatValue(100 * Number(count) / Number(answer.population), 3)}%`;
    return [
      countFigure('Matching items', answer.count),
      answer.population > 0 &&
        figure('Share of the window', share(answer.count.estimate), formatRange(answer.count, share)),
      figure('Matched', formatCount(answer.matched), `of ${formatCount(answer.examined)} examined`),
    ];
  }
  if (!answer.missing) return countFigure('Items', answer.count);
  return [
    countFigure('With the field', answer.count),
    countFigure('Without it', answer.missing),
    answer.not_numbers && countFigure('Not numbers', answer.not_numbers),
  ];
}

function bar(count, most) {
  const along = (value) => percent(Number(value) / most);
  return svg('svg', { class: 'gauge', 'aria-hidden': true },
    svg('rect', { class: 'bar', width: along(count.estimate), height: '100%', rx: 2 }),
    svg('line', { class: 'whisker', x1: along(count.low), x2: along(count.high), y1: '50%', y2: '50%' }));
}

// Among many different numbers, the commonest say less than the histogram, so they start folded.
function topValues({ top, distinct, histogram }) {
  const most = Math.max(...top.map(({ count }) => Number(count.high)));
  const list = table('Commonest values', [
    { title: 'Value', cell: ({ value }) => clipped(value) },
    { title: 'Share', style: 'drawing long', cell: ({ count }) => bar(count, most) },
    { title: 'Items', style: 'number', cell: ({ count }) => formatCount(count.estimate) },
    { title: 'Interval', style: 'number quiet', cell: ({ count }) => formatCountRange(count) },
  ], top);
  return html('details', histogram && distinct > top.length ? {} : { open: '' },
    html('summary', {}, `The commonest of ${plural(distinct, 'value')} found`), list);
}

export function describeEstimate(answer, window) {
  if (answer.examined === 0) return `Counted ${window}`;
  const confidence = formatValue(100 * answer.confidence, 6);
  return `Examined ${formatCount(answer.examined)} of ${window}; intervals at ${confidence}% confidence`;
}

export function renderEstimate(answer) {
  const quantiles = Object.entries(answer.quantiles ?? {})
    .map(([level, interval]) => ({ ...interval, name: QUANTILE_NAMES[level] ?? level }));
  return [
    html('dl', { class: 'figures' }, counts(answer),
      answer.mean && valueFigure('Mean', answer.mean),
      quantiles.map((quantile) => valueFigure(quantile.name, quantile))),
    answer.histogram?.length > 0 && renderHistogram(answer.histogram, quantiles),
    answer.top?.length > 0 && topValues(answer),
  ];
}
