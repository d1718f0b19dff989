// A reply, in the parts that samples and estimates share: errors, hints, keys and shards.
import { byId, clipped, fill, html, paged, table } from './dom.js';
import { describeEstimate, renderEstimate } from './estimate.js';
import { formatCount, plural, sentence } from './format.js';
import { describeSample, renderSample } from './sample.js';

const GROUPS_A_STEP = 20;

function describe(answer) {
  const since = answer.since ? ` since ${new Date(answer.since).toLocaleString()}` : '';
  if (answer.population === 0) return since ? `No items${since}` : 'No items yet';
  const window = `a window of ${formatCount(answer.population)}${since}`;
  return (answer.items ? describeSample : describeEstimate)(answer, window);
}

function notes(answer) {
  const messages = [
    answer.hint,
    answer.warning,
    answer.truncated && "the sampler's window does not reach back that far",
    answer.unkeyed > 0 && `the groups leave out ${plural(answer.unkeyed, 'unkeyed item')}`,
    ...answer.cautions ?? [],
  ];
  return [
    answer.missing_shards?.map(({ name, reason }) =>
      html('p', { class: 'note error' }, sentence(`this answer leaves out ${name}: ${reason}`))),
    messages.map((message) => message && html('p', { class: 'note' }, sentence(message))),
  ];
}

function render(answer) {
  return answer.items ? renderSample(answer) : renderEstimate(answer);
}

function groups(entries) {
  const list = html('div', {});
  return paged(list, list, entries, GROUPS_A_STEP, ([key, answer]) =>
    html('section', { class: 'group' },
      html('h3', {}, clipped(key || '""'), ' ', html('span', { class: 'quiet' }, describe(answer))),
      notes(answer), render(answer)));
}

function shardTable(shards) {
  const column = (title, member) => shards[0][member] !== undefined &&
    { title, style: 'number', cell: (shard) => formatCount(shard[member]) };
  const state = ({ daemon, catching_up: behind, gap }) =>
    [daemon, behind && 'catching up', gap && 'has a gap'].filter(Boolean).join(', ');
  return html('details', {}, html('summary', {}, plural(shards.length, 'shard')),
    table('Shards', [
      { title: 'Shard', cell: ({ name }) => name },
      shards[0].daemon && { title: 'Daemon', cell: state },
      column('Seen', 'seen'),
      column('In the window', 'population'),
    ], shards));
}

function show(summary, style, ...parts) {
  fill(byId('summary'), summary).className = style;
  fill(byId('answer'), parts);
  byId('result').setAttribute('aria-busy', false);
}

export function clearAnswer() {
  show('Asking…', 'quiet');
}

export function markAnswerStale() {
  byId('result').setAttribute('aria-busy', true);
}

export function showAnswer(reply) {
  if (!reply.ok) {
    show(sentence(reply.message), 'note error');
    return;
  }
  const entries = reply.groups && Object.entries(reply.groups);
  const summary = entries ? plural(entries.length, 'key') : describe(reply);
  const onlyCounted = reply.count && reply.matched === undefined && !reply.missing;
  show(`${summary}${reply.partial ? '; some shards are missing' : ''}`, '',
    notes(reply),
    entries ? groups(entries) : render(reply),
    onlyCounted && html('p', { class: 'quiet' },
      'Give a pattern to count the items that match, or a field to see how its values are spread.'),
    reply.shards?.length > 0 && shardTable(reply.shards));
}
