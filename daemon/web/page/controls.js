// The controls that show and change the question. Those with a `name` stand for that part of it.
import { button, byId, fill, setText } from './dom.js';
import { capital, formatCount, visible } from './format.js';
import { NO_SELECTION, WHOLE_RANGE, changeQuestion, readQuestion } from './question.js';
import { fitQuestion, suitability } from './requests.js';
import { formatSpan, localStamp, utcStamp } from './time.js';

/** @import { Reply } from './api.js' */
/** @import { Question } from './question.js' */

const LIVE_RANGE = '15m';

// What else must give way when a part is set.
const DISPLACED = {
  w: WHOLE_RANGE,
  last: { ...NO_SELECTION, w: '', since: '', until: '' },
  since: { ...NO_SELECTION, w: '', last: '', live: '' },
  until: { ...NO_SELECTION, w: '', last: '', live: '' },
  match: { field: '' },
  op: { limit: '' },
};

const controls = [...byId('explorer').querySelectorAll('[name]')];
const named = (name) => controls.find((control) => control.name === name);

/**
 * @param {HTMLInputElement} control
 * @param {string} value
 */
function writeControl(control, value) {
  if (['checkbox', 'radio'].includes(control.type)) {
    control.checked = control.value === value;
  } else if (control.type === 'datetime-local') {
    if (control === document.activeElement) return; // it reports each digit as it is typed
    control.value = Date.parse(value) ? localStamp(Date.parse(value)).slice(0, 19) : '';
  } else {
    control.value = value;
  }
}

/**
 * Blanks count in a pattern or a key.
 * @param {HTMLInputElement} control
 */
function readControl({ type, name, checked, value }) {
  if (type === 'checkbox') return checked ? value : '';
  if (type === 'datetime-local') return Date.parse(value) > 0 ? utcStamp(Date.parse(value)) : '';
  return ['match', 'key'].includes(name) ? value : value.trim();
}

/** @param {Question} question */
function describeRange({ w, last, since, until }) {
  if (Date.parse(since) || Date.parse(until)) return capital(formatSpan(Date.parse(since), Date.parse(until)));
  if (w) return `Newest ${/^\d+$/.test(w) ? formatCount(BigInt(w)) : w}`;
  return until ? `Until ${until} ago` : `Last ${last || since}`;
}

/** @param {Question} question */
function showRange(question) {
  const { w, last, since, until } = question;
  const isPreset = !w && !since && !until && [...byId('range').options].some(({ value }) => value === last);
  byId('other-range').hidden = isPreset;
  setText(byId('other-range'), isPreset ? '' : describeRange(question));
  byId('range').value = isPreset ? last : 'other';
}

/**
 * Options that change the answer stay in sight when their menu is shut.
 * @param {Question} question
 */
function showChips({ match, key, scope }) {
  const chip = (name, label) => button({ class: 'chip', 'aria-label': `Remove: ${label}` },
    () => changeQuestion({ [name]: '' }), visible(label));
  fill(byId('chips'),
    match && chip('match', `The whole item matches ${match}`),
    key && chip('key', `Only the key ${key}`),
    scope && chip('scope', 'The whole fleet'));
}

/**
 * @param {Question} asked as the address has it
 * @param {Reply} sampler
 */
export function showControls(asked, sampler) {
  const suits = suitability(asked, sampler);
  const question = fitQuestion(asked, sampler);
  for (const control of controls) {
    control.closest('label').hidden = suits[control.name] === false;
    writeControl(control, question[control.name]);
  }
  named('w').closest('label').hidden ||= question.op !== 'sample';
  named('q').placeholder = Math.min(10, Number(sampler.size));
  named('limit').placeholder = question.op === 'search' ? 100 : 20;
  named('field').disabled = question.match !== '';
  named('field').placeholder = question.match ? 'not with a match' : 'a field';
  byId('range').hidden = !suits.last;
  byId('live').setAttribute('aria-pressed', question.live !== '');
  showRange(question);
  showChips(question);
}

/** A live question needs a range that moves, and follows the newest items in place of a sample. */
function toggleLive() {
  const { live, last, op } = readQuestion();
  changeQuestion(live
    ? { live: '' }
    : { ...WHOLE_RANGE, live: 'true', last: last || LIVE_RANGE, op: op === 'sample' ? 'search' : op });
}

export function watchControls() {
  for (const control of controls) {
    control.addEventListener('change', () =>
      changeQuestion({ ...DISPLACED[control.name], [control.name]: readControl(control) }));
  }
  byId('range').addEventListener('change', ({ target: { value } }) =>
    changeQuestion(value ? { ...DISPLACED.last, last: value } : WHOLE_RANGE));
  byId('live').addEventListener('click', toggleLive);
}
