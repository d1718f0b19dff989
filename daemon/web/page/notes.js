// What the daemon says beside an answer: refusals, hints and cautions.
import { byId, fill, html } from './dom.js';
import { plural, sentence, visible } from './format.js';

/** @import { Reply } from './api.js' */

/** @type {Map<string, Reply[]>} */
const repliesBySource = new Map();

/**
 * @param {Reply} reply
 * @returns {[string, string][]} each message and its class
 */
function messagesOf(reply) {
  const errors = [
    reply.message,
    ...reply.missing_shards?.map(({ name, reason }) => `this answer leaves out ${name}: ${reason}`) ?? [],
  ];
  const cautions = [
    reply.hint,
    reply.warning,
    reply.truncated && 'the range reaches back further than this sampler does',
    reply.unkeyed > 0 && `the keys leave out ${plural(reply.unkeyed, 'item')} with no key`,
    reply.omitted > 0 && `the list leaves out ${reply.omitted} more`,
    ...reply.cautions ?? [],
  ];
  return [...errors.map((text) => [text, 'note error']), ...cautions.map((text) => [text, 'note'])];
}

/**
 * The daemon puts what can be typed between backquotes.
 * @param {string} message
 */
export function renderMessage(message) {
  return visible(sentence(message)).split(/`([^`]+)`/).map((piece, i) => (i % 2 ? html('code', {}, piece) : piece));
}

/**
 * Each message once, however many replies have it.
 * @param {...Reply} replies
 */
export function renderNotes(...replies) {
  return [...new Map(replies.flatMap(messagesOf))]
    .map(([text, style]) => text && html('p', { class: style }, renderMessage(text)));
}

/**
 * Replaces the notes that came from one part of the page.
 * @param {string} source
 * @param {...Reply} replies
 */
export function showNotes(source, ...replies) {
  repliesBySource.set(source, replies);
  const notes = html('div', {}, renderNotes(...[...repliesBySource.values()].flat()));
  // A screen reader would read the same notes out again.
  if (notes.textContent !== byId('notes').textContent) fill(byId('notes'), [...notes.children]);
}
