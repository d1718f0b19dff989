// The fields of the items that pass. Values cost a question each, so they load when one is opened.
import { ask } from './api.js';
import { button, byId, fill, html } from './dom.js';
import { formatEstimate, formatRange, formatShare, isExact, visible } from './format.js';
import { groupLink, joinNames } from './groups.js';
import { Latest } from './latest.js';
import { renderNotes } from './notes.js';
import { changeQuestion } from './question.js';
import { requestFor } from './requests.js';
import { learnFields } from './suggest.js';
import { isMistake } from './wherebox.js';
import { gauge } from './widgets.js';

/** @import { Reply } from './api.js' */
/** @import { Question } from './question.js' */
/** @typedef {(name: string, into: Element) => void} Loader */

const MOST_VALUES = '6';

const asking = new Latest();
const opened = new Set(['@level', '@status']); // cheap where keys count them, and always telling

/**
 * @param {string} name
 * @param {Reply} reply grouped by that field
 */
function renderValues(name, reply) {
  const total = Number(reply.count?.estimate);
  const rows = reply.rows?.filter(({ count }) => count.estimate > 0) ?? [];
  return [
    html('ul', {}, rows.map((row) => html('li', {},
      groupLink(row, name),
      html('span', { class: 'quiet', title: isExact(row.count) ? 'Exact' : formatRange(row.count) },
        formatEstimate(row.count)),
      gauge(row.count, total)))),
    renderNotes(reply),
  ];
}

/**
 * @param {Question} question
 * @param {AbortSignal} signal
 * @returns {Loader} which asks about one field at a time, to spare the daemon's memory
 */
function valueLoader(question, signal) {
  let queue = Promise.resolve();
  return (name, into) => {
    const fields = { group_by: joinNames([name]), limit: MOST_VALUES, confidence: question.confidence };
    fill(into, html('p', { class: 'quiet', 'aria-busy': 'true' }, 'Counting…'));
    queue = queue.then(() => ask(requestFor(question, 'estimate', fields), signal)).then(
      (reply) => fill(into, renderValues(name, reply)),
      () => {}); // aborted
  };
}

/**
 * @param {Reply} field
 * @param {Loader} load
 * @param {boolean} canMeasure false beside `match`, where `field` means something else
 */
function renderField({ name, type, share }, load, canMeasure) {
  const action = (label, changes) => button({ 'aria-label': `${label} ${name}` },
    () => changeQuestion({ op: 'estimate', limit: '', ...changes }), label);
  const values = html('div', { class: 'values' });
  const field = html('details', { class: 'field' },
    html('summary', {}, html('code', {}, visible(name)),
      html('span', { class: 'quiet' }, share < 1 ? `in about ${formatShare(share)}` : type !== 'text' && type)),
    values,
    html('div', { class: 'actions' }, action('Group by', { group_by: joinNames([name]) }),
      type === 'number' && canMeasure && action('Measure', { field: name })));
  field.addEventListener('toggle', () => {
    opened[field.open ? 'add' : 'delete'](name);
    if (field.open && !values.hasChildNodes()) load(name, values);
  });
  field.open = opened.has(name);
  if (field.open) load(name, values);
  return field;
}

/**
 * @param {Question} question
 * @param {Reply} sampler
 */
export async function showFields(question, sampler) {
  byId('sidebar').hidden = sampler.kind === 'weighted';
  if (byId('sidebar').hidden) {
    forgetFieldList();
    return;
  }
  const request = requestFor(question, 'fields');
  await asking.startFor([request, question.confidence], async (signal) => {
    byId('sidebar').setAttribute('aria-busy', true);
    const reply = await ask(request, signal);
    const load = valueLoader(question, signal);
    learnFields(reply.fields ?? []);
    fill(byId('fields'), reply.fields?.map((field) => renderField(field, load, !question.match)));
    fill(byId('fields-notes'), !isMistake(reply) && renderNotes(reply));
    byId('sidebar').setAttribute('aria-busy', false);
  });
}

/** The next showFields() asks again, even for the same question. */
export function forgetFieldList() {
  asking.cancel();
}
