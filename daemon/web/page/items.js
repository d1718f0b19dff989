// Items, a line each. One opens to show its stack trace, its fields and its exact text.
import { html } from './dom.js';
import { formatCount, formatValue, plural, visible } from './format.js';
import { highlighterFor } from './highlight.js';
import { membersOf } from './json.js';
import { formatDay, formatZone, localStamp } from './time.js';
import { clipped, paged, valueLink } from './widgets.js';

/** @import { Reply } from './api.js' */
/** @import { Highlighter } from './highlight.js' */
/** @typedef {{name: string, selector: string, value: string}} Field */
/**
 * @typedef {{text: string, position: number, time?: string, source?: string, weight?: number,
 *   base64?: string}} Item
 */

const ITEMS_A_STEP = 100;
const MOST_FIELDS = 200;
const MOST_IN_A_LINE = 30;
const LINE_LENGTH = 400;
const NO_SCALAR = /^(null$|[[{])/;
const LEVEL_NAME = /^(level|lvl|severity|log\.level|levelname)$/i;
const MESSAGE_NAME = /^(msg|message|body|log)$/i;
const TIME_NAME = /^(time|ts|@?timestamp)$/i;

/**
 * @param {string} text
 * @returns {Field[]}
 */
function fieldsOf(text) {
  return membersOf(text).slice(0, MOST_FIELDS).map(({ path, value }) => {
    const name = path.join('.');
    const pointer = path.map((step) => `/${step.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
    return { name, selector: /^[A-Za-z_]/.test(name) ? name : pointer, value };
  });
}

/** @param {Field} field */
function isLong({ value }) {
  return value.trimEnd().includes('\n');
}

/** @param {string} text */
function firstLine(text) {
  return text.slice(0, LINE_LENGTH).split('\n', 1)[0];
}

/** @param {string} level */
function renderLevel(level) {
  const style = (/^(err|fatal|crit|severe)/i.test(level) && 'error') || (/^warn/i.test(level) && 'warn') || '';
  return html('span', { class: `level ${style}` }, visible(firstLine(level)));
}

/**
 * The level and the message lead, and then the fields that the filter tests.
 * @param {Field[]} fields
 * @param {boolean} isDated whether the time is shown already
 * @param {Highlighter} marks
 */
function renderGist(fields, isDated, marks) {
  const [level, message, time] = [LEVEL_NAME, MESSAGE_NAME, TIME_NAME]
    .map((usual) => fields.find(({ name }) => usual.test(name)));
  const others = fields.filter((field) => ![level, message, isDated && time].includes(field))
    .sort((a, b) => marks.isNamed(b.name) - marks.isNamed(a.name)).slice(0, MOST_IN_A_LINE);
  return [
    level && [renderLevel(level.value), ' '],
    message && [html('b', {}, marks.value(firstLine(message.value))), ' '],
    others.map(({ name, value }) => [html('span', { class: 'quiet' }, `${visible(firstLine(name))}=`),
      html(marks.isNamed(name) ? 'mark' : 'span', {}, marks.value(firstLine(value))), ' ']),
  ];
}

/** @param {Item} item */
function renderWhen({ time, position }) {
  if (!time) return html('span', { class: 'when', title: 'Its position in the stream' }, `#${formatCount(position)}`);
  const ms = Date.parse(time);
  return html('time', { class: 'when', datetime: time, title: formatZone(ms) },
    `${formatDay(ms)} ${localStamp(ms).slice(11)}`);
}

/**
 * @param {Item} item
 * @param {Field[]} fields
 * @param {Highlighter} marks
 */
function renderBody({ text, position, weight, base64 }, fields, marks) {
  const fold = (title, content) => html('details', {}, html('summary', {}, title), content);
  const block = (content, render) => html('div', { class: 'block' }, clipped(content, render));
  const pair = ({ name, selector, value }) => html('div', {}, html('dt', {}, visible(name)),
    html('dd', {}, NO_SCALAR.test(value) ? clipped(value, marks.value) : valueLink(selector, value, marks.value)));
  const whole = block(text, marks.line);
  return html('div', { class: 'body' },
    fields.filter(isLong).map(({ name, value }) =>
      html('figure', {}, html('figcaption', {}, visible(name)), block(value, marks.value))),
    fields.length > 0
      ? [html('dl', {}, fields.filter((field) => !isLong(field)).map(pair)), fold('Exact text', whole)]
      : whole,
    base64 && fold('Bytes in base64', block(base64)),
    html('p', { class: 'quiet' }, `Position ${formatCount(position)} in the stream`,
      weight > 1 && `; stands for about ${formatValue(weight, 2)} items`));
}

/**
 * @param {Item} item
 * @param {Highlighter} marks
 */
function renderItem(item, marks) {
  const fields = fieldsOf(item.text);
  const lines = (fields.find(isLong)?.value ?? item.text).trimEnd().split('\n').length;
  const element = html('details', { class: 'item' },
    html('summary', {},
      renderWhen(item),
      item.source && html('span', { class: 'source' }, item.source),
      html('code', { class: 'gist' },
        fields.length > 0 ? renderGist(fields, Boolean(item.time), marks) : marks.line(firstLine(item.text))),
      lines > 1 && html('span', { class: 'tag' }, plural(lines, 'line'))));
  element.addEventListener('toggle', () => element.append(renderBody(item, fields, marks)), { once: true });
  return element;
}

/**
 * @param {Reply} answer to `sample` or `search`
 * @param {string} where
 */
export function renderItems(answer, where) {
  const marks = highlighterFor(where);
  const items = answer.items.map((text, i) => ({
    text,
    position: answer.positions[i],
    time: answer.times?.[i],
    source: answer.sources?.[i],
    weight: answer.weights?.[i],
    base64: answer.raw?.[i],
  }));
  const list = html('div', { class: 'items' });
  return items.length > 0 && paged(list, list, items, ITEMS_A_STEP, (item) => renderItem(item, marks));
}
