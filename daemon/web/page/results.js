// The answer of the chosen view, with the parts that all views share: keys, shards and notes.
import { ask } from './api.js';
import { showCommands } from './commands.js';
import { byId, fill, html } from './dom.js';
import { formatCount, plural } from './format.js';
import { Latest } from './latest.js';
import { renderNotes, showNotes } from './notes.js';
import { VIEWS } from './views.js';
import { isMistake, showMistake } from './wherebox.js';
import { clipped, paged, table } from './widgets.js';

/** @import { Reply } from './api.js' */
/** @import { Child } from './dom.js' */
/** @import { Question } from './question.js' */

const KEYS_A_STEP = 20;

const asking = new Latest();

/** @param {Reply[]} shards */
function renderShards(shards) {
  const column = (title, member) => shards[0][member] !== undefined &&
    { title, style: 'number', cell: (shard) => formatCount(shard[member]) };
  const state = ({ daemon, catching_up: behind, gap }) =>
    [daemon, behind && 'catching up', gap && 'has a gap'].filter(Boolean).join(', ');
  return html('details', {}, html('summary', {}, plural(shards.length, 'shard')),
    table('Shards', [
      { title: 'Shard', cell: ({ name }) => name },
      shards[0].daemon && { title: 'Daemon', cell: state },
      column('Seen', 'seen'),
      column('In the range', 'population'),
    ], shards));
}

/**
 * @param {Question} question
 * @param {Reply} sampler
 * @param {Reply[]} replies
 * @returns {[Child, Child]} a summary and a body
 */
function present(question, sampler, replies) {
  const [reply] = replies;
  const view = VIEWS[question.op];
  const describe = (answer) => view.describe(answer, question, sampler);
  if (!reply.ok) return [isMistake(reply) ? 'The filter has a mistake' : 'No answer', []];
  if (reply.population === 0) return [reply.seen > 0 ? 'No items in this range' : 'No items yet', []];
  if (!reply.groups) return [describe(reply), view.render(question, ...replies)];
  const keys = Object.entries(reply.groups);
  const list = html('div', {});
  return [plural(keys.length, 'key'), paged(list, list, keys, KEYS_A_STEP, ([key, answer]) =>
    html('section', { class: 'key' },
      html('h3', {}, clipped(key || '""'), ' ', html('span', { class: 'quiet' }, describe(answer))),
      renderNotes(answer), view.render(question, answer)))];
}

/**
 * @param {Question} question
 * @param {Reply} sampler
 */
export async function showResults(question, sampler) {
  const requests = VIEWS[question.op].requests(question, sampler).filter(Boolean);
  showCommands(requests[0]);
  await asking.startFor([question.op, requests], async (signal) => {
    byId('results').setAttribute('aria-busy', true);
    const replies = [];
    for (const request of requests) if (replies[0]?.ok !== false) replies.push(await ask(request, signal));
    const [reply] = replies;
    const [summary, body] = present(question, sampler, replies);
    showMistake(reply);
    showNotes('download');
    showNotes('results', ...replies.filter((one) => !isMistake(one)));
    fill(byId('summary'), summary, reply.partial && '; some shards are missing');
    fill(byId('answer'), body, reply.shards?.length > 0 && renderShards(reply.shards));
    byId('results').setAttribute('aria-busy', false);
  });
}

/** The next showResults() asks again, even for the same question. */
export function forgetResults() {
  asking.cancel();
}
