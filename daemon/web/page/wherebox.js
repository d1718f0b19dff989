// The box for `where`: when it asks, and its mistakes.
import { byId, fill, html } from './dom.js';
import { visible } from './format.js';
import { renderMessage } from './notes.js';
import { changeQuestion, readQuestion } from './question.js';
import { watchSuggestions } from './suggest.js';

/** @import { Reply } from './api.js' */

const MISTAKE = /^`?where`?, at character (\d+) \(.*?\): (.*)$/s;

const box = byId('where');
let shownWhere = '';

/** @param {Reply} reply */
export function isMistake(reply) {
  return !reply.ok && MISTAKE.test(reply.message);
}

/**
 * Marks the place that the daemon refused, or clears the mark.
 * @param {Reply} reply
 */
export function showMistake(reply) {
  byId('mistake').hidden = !isMistake(reply);
  box.setAttribute('aria-invalid', isMistake(reply));
  if (!isMistake(reply)) return;
  const [, place, problem] = MISTAKE.exec(reply.message);
  const before = [...shownWhere].slice(0, place - 1).join('');
  const [, culprit, after] = /^(\S*)(.*)$/s.exec(shownWhere.slice(before.length));
  fill(byId('mistake'),
    html('code', { class: 'text' }, visible(before), html('mark', {}, visible(culprit) || ' '), visible(after)),
    html('p', {}, renderMessage(`at character ${place}: ${problem}`)));
  if (box.value === shownWhere) box.setSelectionRange(before.length, before.length);
}

/**
 * Leaves alone what is being typed, unless the filter has changed.
 * @param {string} where
 */
export function showWhere(where) {
  if (where !== shownWhere) box.value = shownWhere = where;
}

/** @param {() => void} onRepeat called when the same filter is run again */
export function watchWhere(onRepeat) {
  watchSuggestions(box, byId('suggestions'));
  byId('ask').addEventListener('submit', (event) => {
    event.preventDefault();
    if (box.value === readQuestion().where) onRepeat();
    else changeQuestion({ where: box.value });
  });
  // The answer must not stand under a filter that it does not obey. Run has its own turn.
  byId('ask').addEventListener('focusout', ({ currentTarget, relatedTarget }) => {
    if (document.hasFocus() && !currentTarget.contains(relatedTarget)) changeQuestion({ where: box.value });
  });
}
