// Offers the names of fields as they are typed.
import { byId, fill, html } from './dom.js';
import { visible } from './format.js';
import { quoteName } from './where.js';

/** @import { Reply } from './api.js' */

const MOST_OFFERED = 8;
const CLOSED_QUOTES = /"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/g;

/** @type {Map<string, Reply>} */
const known = new Map();

/** @param {Reply[]} fields of a reply to `fields`; they add to those that are known */
export function learnFields(fields) {
  for (const field of fields) known.set(field.name, field);
  fill(byId('names'), [...known.keys()].map((value) => html('option', { value })));
}

export function forgetFields() {
  known.clear();
  learnFields([]);
}

/**
 * @param {string} before the text up to the caret
 * @returns {string} the start of a name, or '' within a value or quotes
 */
function stemOf(before) {
  const bare = before.replace(CLOSED_QUOTES, '_');
  const stem = /[\w@./-]*$/.exec(before)[0];
  return /["']/.test(bare) || /[=<>~:,]\s*$/.test(before.slice(0, -stem.length)) ? '' : stem;
}

/** @param {string} stem */
function candidates(stem) {
  const place = ({ name }) => name.toLowerCase().indexOf(stem.toLowerCase());
  if (stem === '' || /^(and|or|not|in)$/i.test(stem)) return [];
  return [...known.values()].filter((field) => place(field) >= 0)
    .sort((a, b) => place(a) - place(b)).slice(0, MOST_OFFERED);
}

/**
 * @param {HTMLInputElement} box
 * @param {HTMLElement} list
 */
export function watchSuggestions(box, list) {
  const stem = () => stemOf(box.value.slice(0, box.selectionStart));
  let offered = [];
  let active = -1;

  function offer(fields, index = -1) {
    [offered, active] = [fields, index];
    fill(list, fields.map(({ name, example }, i) =>
      html('li', { id: `suggestion-${i}`, role: 'option', 'aria-selected': i === index },
        html('code', {}, visible(name)), html('span', { class: 'quiet' }, visible(example ?? '')))));
    list.hidden = fields.length === 0;
    box.setAttribute('aria-expanded', !list.hidden);
    box.setAttribute('aria-activedescendant', list.children[index]?.id ?? '');
  }

  function accept({ name }) {
    box.setRangeText(quoteName(name), box.selectionStart - stem().length, box.selectionStart, 'end');
    offer([]);
  }

  box.addEventListener('input', () => offer(candidates(stem())));
  box.addEventListener('blur', () => offer([]));
  box.addEventListener('keydown', (event) => {
    if (offered.length === 0 || event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const accepts = active >= 0 && ['Enter', 'Tab'].includes(event.key);
    if (step || accepts) event.preventDefault();
    if (step) offer(offered, Math.min(Math.max(active + step, -1), offered.length - 1));
    else if (accepts) accept(offered[active]);
    else if (['Enter', 'Escape', 'ArrowLeft', 'ArrowRight', 'Home', 'End'].includes(event.key)) offer([]);
  });
  list.addEventListener('mousedown', (event) => {
    event.preventDefault(); // the box keeps the focus
    const field = offered[[...list.children].indexOf(event.target.closest('li'))];
    if (field) accept(field);
  });
}
