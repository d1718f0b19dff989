// The question. It lives in the address, so that it can be shared and Back undoes a change.
import { conjoin, quote, quoteName } from './where.js';

/**
 * The protocol's fields, each '' if absent, and these: `op` is the view, `from` and `to` are the
 * part of the range that is selected on the chart, and `live` repeats the question.
 * @typedef {Record<string, string>} Question
 */

const NAMES = ['name', 'op', 'where', 'match', 'key', 'w', 'last', 'since', 'until', 'from', 'to',
  'q', 'replace', 'group_by', 'field', 'order', 'limit', 'per_key', 'confidence', 'scope',
  'allow_partial', 'live'];
const OPS = ['sample', 'search', 'estimate', 'patterns', 'compare'];

export const NO_SELECTION = { from: '', to: '' };
export const WHOLE_RANGE = { ...NO_SELECTION, w: '', last: '', since: '', until: '', live: '' };

let onChange = () => {};

/** @returns {Question} */
export function readQuestion() {
  const given = new URLSearchParams(location.hash.slice(1));
  const question = Object.fromEntries(NAMES.map((name) => [name, given.get(name) ?? '']));
  if (!OPS.includes(question.op)) question.op = OPS[0];
  // Beside `match`, the daemon takes `field` as the place to look. Said as `where`, that is plain.
  if (question.match && question.field) {
    const where = conjoin(question.where, `${quoteName(question.field)}~${quote(question.match)}`);
    return { ...question, where, match: '', field: '' };
  }
  return question;
}

/**
 * @param {Partial<Question>} changes
 * @returns {string} the fragment of the changed question
 */
function fragmentWith(changes) {
  const entries = Object.entries({ ...readQuestion(), ...changes });
  const query = String(new URLSearchParams(entries.filter(([, value]) => value !== '')));
  return `#${query.replace(/%(2F|3A|40|2C)/g, decodeURIComponent)}`;
}

/** @param {Partial<Question>} changes */
export function changeQuestion(changes) {
  if (fragmentWith(changes) === fragmentWith({})) return;
  history.pushState(null, '', fragmentWith(changes));
  onChange();
}

/**
 * Fills in a default, which is no step for Back to undo.
 * @param {Partial<Question>} defaults
 */
export function completeQuestion(defaults) {
  history.replaceState(null, '', fragmentWith(defaults));
}

/** @param {() => void} listener */
export function watchQuestion(listener) {
  onChange = listener;
  addEventListener('hashchange', listener);
}
