// The small pieces that answers are made of.
import { button, byId, fill, html, percent, svg, takeFocus } from './dom.js';
import { formatCount, formatEstimate, formatRange, isExact, visible } from './format.js';
import { changeQuestion, readQuestion } from './question.js';
import { conjoin, equalsTerm, negate } from './where.js';

/** @import { Interval } from './api.js' */
/** @import { Child } from './dom.js' */
/** @typedef {{title: string, style?: string, cell: (entry: any) => Child}} Column */

const CLIP_LENGTH = 2000;
const LONGEST_FILTER_VALUE = 256;
const ROWS_A_STEP = 200;

/**
 * Text from the stream, of any length and content.
 * @param {string} text
 * @param {(text: string) => Child} [render]
 */
export function clipped(text, render = visible) {
  const element = html('code', { class: 'text' }, render(text.slice(0, CLIP_LENGTH)));
  if (text.length > CLIP_LENGTH) {
    element.append(button({}, () => takeFocus(fill(element, render(text))),
      `Show all ${formatCount(text.length)} characters`));
  }
  return element;
}

/**
 * Renders `entries` into `list`, which is `frame` or within it, `step` at a time on request.
 * @param {Element} frame
 * @param {Element} list
 * @param {any[]} entries
 * @param {number} step
 * @param {(entry: any) => Element} render
 */
export function paged(frame, list, entries, step, render) {
  const more = button({}, () => takeFocus(extend()));
  function extend() {
    const start = list.children.length;
    list.append(...entries.slice(start, start + step).map((entry) => render(entry)));
    const left = entries.length - list.children.length;
    more.textContent = `Show more (${formatCount(left)} left)`;
    more.hidden = left === 0;
    return list.children[start];
  }
  extend();
  return html('div', { class: 'paged' }, frame, more);
}

/**
 * @param {string} label
 * @param {(Column|false)[]} columns
 * @param {any[]} entries
 */
export function table(label, columns, entries) {
  const row = (tag, content) => html('tr', {},
    columns.map((column) => column && html(tag, { class: column.style ?? '' }, content(column))));
  const body = html('tbody', {});
  const whole = html('table', { 'aria-label': label }, html('thead', {}, row('th', ({ title }) => title)), body);
  return paged(html('div', { class: 'scroller' }, whole), body, entries, ROWS_A_STEP,
    (entry) => row('td', ({ cell }) => cell(entry)));
}

/**
 * A figure, with its interval unless it is exact.
 * @param {Interval|undefined} interval
 * @param {(value: number) => string} [format]
 */
export function estimated(interval, format) {
  return interval && [html('span', {}, formatEstimate(interval, format)),
    !isExact(interval) && html('small', {}, formatRange(interval, format))];
}

/**
 * A bar for a count, with a whisker for its interval.
 * @param {Interval} count
 * @param {number} most
 */
export function gauge(count, most) {
  const along = (value) => percent(Math.min(Number(value) / (most || 1), 1));
  return svg('svg', { class: 'gauge', 'aria-hidden': true },
    svg('rect', { class: 'bar', width: along(count.estimate), height: '100%', rx: 2 }),
    !isExact(count) &&
      svg('line', { class: 'whisker', x1: along(count.low), x2: along(count.high ?? most), y1: '50%', y2: '50%' }));
}

/** @param {string} term */
function addTerm(term) {
  changeQuestion({ where: conjoin(readQuestion().where, term) });
  takeFocus(byId('results'));
}

/**
 * Content that adds `term` to the filter when it is clicked, and a button for the opposite.
 * @param {string} term
 * @param {...Child} content
 */
export function filterLink(term, ...content) {
  const without = `Leave out ${term}`;
  return html('span', { class: 'filter' },
    button({ class: 'link', title: `Keep only ${term}` }, () => addTerm(term), content),
    button({ class: 'without', title: without, 'aria-label': without }, () => addTerm(negate(term)), '−'));
}

/**
 * A field's value, as a link if a filter can name it. U+FFFD stands for bytes that are unknown here.
 * @param {string} name
 * @param {?string} value null for items that lack the field
 * @param {(text: string) => Child} [render]
 */
export function valueLink(name, value, render = visible) {
  if (value === null) return filterLink(equalsTerm(name, null), html('i', {}, '(none)'));
  if (value.length > LONGEST_FILTER_VALUE || value.includes('\ufffd')) return clipped(value, render);
  return filterLink(equalsTerm(name, value), html('code', { class: 'text' }, render(value || '""')));
}
