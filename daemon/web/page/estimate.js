// The figures of a whole estimate: counts, quantiles, a histogram and the commonest values.
import { html } from './dom.js';
import { digitsFor, formatShare, formatValue, isExact, plural } from './format.js';
import { renderHistogram } from './histogram.js';
import { estimated, gauge, table, valueLink } from './widgets.js';

/** @import { Interval, Reply } from './api.js' */

export const QUANTILE_NAMES = { 0.5: 'p50', 0.9: 'p90', 0.99: 'p99' };

const UNIT_SYMBOLS = { seconds: ' s', bytes: ' B' };

/**
 * A measured figure, with enough digits to tell its bounds apart.
 * @param {Interval|undefined} interval
 * @param {string} [unit]
 */
export function measured(interval, unit) {
  if (!interval) return [];
  const { estimate, low, high } = interval;
  const digits = digitsFor([estimate, low, high].filter((value) => value !== null), isExact(interval) ? 7 : 3);
  return estimated(interval, (value) => `${formatValue(value, digits)}${UNIT_SYMBOLS[unit] ?? ''}`);
}

/**
 * @param {Reply} answer
 * @param {(Interval & {name: string})[]} quantiles
 */
function renderFigures(answer, quantiles) {
  const { count, missing, population, unit } = answer;
  const isFiltered = answer.matched !== undefined;
  const figures = [
    [(missing && 'With the field') || (isFiltered ? 'Matching items' : 'Items'), estimated(count)],
    isFiltered && population > 0 &&
      ['Share of the range', estimated(count, (value) => formatShare(Number(value) / Number(population)))],
    missing && ['Without it', estimated(missing)],
    answer.not_numbers && ['Not numbers', estimated(answer.not_numbers)],
    answer.mean && ['Mean', measured(answer.mean, unit)],
    ...quantiles.map((quantile) => [quantile.name, measured(quantile, unit)]),
    answer.sum && ['Sum', measured(answer.sum, unit)],
  ];
  return html('dl', { class: 'figures' },
    figures.filter(Boolean).map(([name, value]) => html('div', {}, html('dt', {}, name), html('dd', {}, value))));
}

/**
 * Among many different numbers, the commonest say less than the histogram, so they start folded.
 * @param {Reply} answer
 * @param {string} field
 */
function renderTop({ top, distinct, histogram }, field) {
  const most = Math.max(...top.map(({ count }) => Number(count.high)));
  return html('details', histogram && distinct > top.length ? {} : { open: '' },
    html('summary', {}, `The commonest of ${plural(distinct, 'value')} found`),
    table('Commonest values', [
      { title: 'Value', cell: ({ value }) => valueLink(field, value) },
      { title: 'Items', style: 'number', cell: ({ count }) => estimated(count) },
      { title: 'Share', style: 'drawing', cell: ({ count }) => gauge(count, most) },
    ], top));
}

/**
 * @param {Reply} answer
 * @param {string} field the one that was measured, or ''
 */
export function renderEstimate(answer, field) {
  const quantiles = Object.entries(answer.quantiles ?? {})
    .map(([level, interval]) => ({ ...interval, name: QUANTILE_NAMES[level] ?? level }));
  return [
    renderFigures(answer, quantiles),
    answer.histogram?.length > 0 && renderHistogram(answer.histogram, quantiles),
    answer.top?.length > 0 && renderTop(answer, field),
  ];
}
