// Estimated counts, statistics and commonest values, each with its interval.
import { clipped, figure, html, percent, svg, table } from './dom.js';
import { digitsFor, formatCount, formatRange, formatValue, plural } from './format.js';
import { renderHistogram } from './histogram.js';

const QUANTILE_NAMES = { 0.5: 'p50', 0.9: 'p90', 0.99: 'p99' };

// With replacement, as many draws as there are items still leave an interval open.
function isExact({ examined, population, count }) {
  return (examined === 0 || examined === population) && count.low === count.high;
}

function valueFormat({ estimate, low, high }) {
  const digits = digitsFor([estimate, low, high].filter((value) => value !== null), low === high ? 7 : 4);
  return (value) => (value === null ? 'out of range' : formatValue(value, digits));
}

// Each is a name, an interval and a format.
function statistics(answer, quantiles) {
  if (answer.matched !== undefined) {
    const share = (count) => `${formatValue(100 * Number(count) / Number(answer.population), 3)}%`;
    return [['Matching items', answer.count], answer.population > 0 && ['Share of the window', answer.count, share]];
  }
  return [
    [answer.missing ? 'With the field' : 'Items', answer.count],
    answer.missing && ['Without it', answer.missing],
    answer.not_numbers && ['Not numbers', answer.not_numbers],
    answer.mean && [answer.unit ? `Mean, in ${answer.unit}` : 'Mean', answer.mean, valueFormat(answer.mean)],
    ...quantiles.map((quantile) => [quantile.name, quantile, valueFormat(quantile)]),
  ];
}

function figures(answer, quantiles) {
  return html('dl', { class: 'figures' },
    statistics(answer, quantiles).filter(Boolean).map(([name, interval, format = formatCount]) =>
      figure(name, format(interval.estimate), !isExact(answer) && formatRange(interval, format))),
    answer.matched !== undefined && figure('Matches examined', formatCount(answer.matched)));
}

function bar(count, most) {
  const along = (value) => percent(Number(value) / most);
  return svg('svg', { class: 'gauge', 'aria-hidden': true },
    svg('rect', { class: 'bar', width: along(count.estimate), height: '100%', rx: 2 }),
    svg('line', { class: 'whisker', x1: along(count.low), x2: along(count.high), y1: '50%', y2: '50%' }));
}

// Among many different numbers, the commonest say less than the histogram, so they start folded.
function topValues(answer) {
  const { top, distinct, histogram } = answer;
  const most = Math.max(...top.map(({ count }) => Number(count.high)));
  const list = table('Commonest values', [
    { title: 'Value', cell: ({ value }) => clipped(value) },
    { title: 'Share', style: 'drawing long', cell: ({ count }) => bar(count, most) },
    { title: 'Items', style: 'number', cell: ({ count }) => formatCount(count.estimate) },
    !isExact(answer) && { title: 'Interval', style: 'number quiet', cell: ({ count }) => formatRange(count) },
  ], top);
  return html('details', histogram && distinct > top.length ? {} : { open: '' },
    html('summary', {}, `The commonest of ${plural(distinct, 'value')} found`), list);
}

export function describeEstimate(answer, window) {
  if (answer.examined === 0) return `Counted ${window}`;
  if (isExact(answer)) return `Examined all of ${window}, so these are exact`;
  const confidence = formatValue(100 * answer.confidence, 6);
  return `Examined ${formatCount(answer.examined)} of ${window}; intervals at ${confidence}% confidence`;
}

export function renderEstimate(answer) {
  const quantiles = Object.entries(answer.quantiles ?? {})
    .map(([level, interval]) => ({ ...interval, name: QUANTILE_NAMES[level] ?? level }));
  return [
    figures(answer, quantiles),
    answer.histogram?.length > 0 && renderHistogram(answer.histogram, quantiles),
    answer.top?.length > 0 && topValues(answer),
  ];
}
