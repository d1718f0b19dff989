// Marks in an item what the filter looks for.
import { html } from './dom.js';
import { visible } from './format.js';
import { soughtBy } from './where.js';

/** @import { Child } from './dom.js' */
/**
 * @typedef {object} Highlighter
 * @property {(text: string) => Child} line for text whose fields are unknown
 * @property {(text: string) => Child} value for the value of a field
 * @property {(name: string) => boolean} isNamed whether the filter tests this field
 */

const MOST_MARKS = 200;

/**
 * @param {string[]} needles
 * @returns {(text: string) => Child}
 */
function marker(needles) {
  const choices = needles.filter(Boolean).sort((a, b) => b.length - a.length)
    .map((needle) => needle.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  if (choices.length === 0) return visible;
  const pattern = new RegExp(`(${choices.join('|')})`, 'i');
  return (text) => {
    const pieces = text.split(pattern).map(visible);
    const rest = pieces.splice(2 * MOST_MARKS).join('');
    return [pieces.map((piece, i) => (i % 2 ? html('mark', {}, piece) : piece)), rest];
  };
}

/**
 * @param {string} where
 * @returns {Highlighter}
 */
export function highlighterFor(where) {
  const { names, words, values } = soughtBy(where);
  const plainNames = names.map((name) => name.replace(/^[@/]/, '').replaceAll('/', '.'));
  return {
    line: marker([...words, ...values]),
    value: marker(words),
    isNamed: (name) => plainNames.includes(name),
  };
}
