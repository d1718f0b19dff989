// Ties the page together: polls the list, asks the form's question, and keeps it in the address.
import { clearAnswer, markAnswerStale, showAnswer } from './answer.js';
import { curlCommand, get, hasToken, samplerPath, setToken } from './api.js';
import { byId, enableCopy, setNote, setText } from './dom.js';
import { sentence } from './format.js';
import { showOverview } from './overview.js';
import { fitQuestion, readQuestion, watchQuestion, writeQuestion } from './question.js';
import { findSampler, showRoster, updateRoster, watchRoster } from './roster.js';

const POLL_MS = 1000;
const POLL_PATIENCE_MS = 20000;
const TYPING_PAUSE_MS = 250;
const DRAG_PAUSE_MS = 20;

// Work of which only the newest matters: starting it again cancels what was waiting or under way.
class Latest {
  controller = new AbortController();

  cancel() {
    this.controller.abort();
  }

  start(delayMs, work) {
    this.cancel();
    this.controller = new AbortController();
    const { signal } = this.controller;
    setTimeout(() => signal.aborted || work(signal), delayMs);
  }
}

const polling = new Latest();
const asking = new Latest();
let chosen = '';
let askedOf = ''; // the state of the sampler that the answer is about

function showScreen(id) {
  for (const screen of document.querySelectorAll('main')) screen.hidden = screen.id !== id;
  byId('forget').hidden = !hasToken();
}

function showGate(refusal) {
  polling.cancel();
  asking.cancel();
  setNote(byId('refusal'), hasToken() ? sentence(refusal) : '');
  setToken('');
  askedOf = '';
  showScreen('gate');
  byId('token').focus();
}

function showWelcome() {
  const push = curlCommand(samplerPath('numbers', 'push'), '--data-binary @-');
  setText(byId('first-push'), `seq 100000 | ${push}`);
  setText(byId('first-stream'), `journalctl -f | ${curlCommand(samplerPath('logs', 'stream'), '-T -')}`);
  showScreen('welcome');
}

function ask(delayMs) {
  const sampler = findSampler(chosen);
  if (!sampler?.kind) return;
  fitQuestion(sampler);
  const question = readQuestion();
  const { op, ...fields } = question;
  const path = samplerPath(chosen, op, fields);
  setText(byId('curl'), curlCommand(path));
  markAnswerStale();
  asking.start(delayMs, async (signal) => {
    const reply = await get(path, signal);
    if (signal.aborted) return;
    if (reply.error === 'unauthorized') showGate(reply.message);
    else showAnswer(reply);
    history.replaceState(null, '', `#${new URLSearchParams({ name: chosen, ...question })}`);
  });
}

// Asks afresh only if this is another sampler, or it has had its first items.
function showDesk() {
  const sampler = findSampler(chosen);
  const sound = Boolean(sampler?.kind);
  showRoster(chosen);
  showOverview(chosen, sampler);
  byId('question').hidden = byId('result').hidden = !sound;
  showScreen('desk');
  const state = sound ? [chosen, sampler.kind, sampler.size, sampler.seen > 0].join() : '';
  if (sound) fitQuestion(sampler);
  if (state === askedOf) return;
  askedOf = state;
  asking.cancel();
  clearAnswer();
  ask(0);
}

function showList(samplers) {
  updateRoster(samplers);
  chosen ||= (samplers.find(({ error }) => !error) ?? samplers[0])?.name ?? '';
  if (samplers.length > 0) {
    showDesk();
    return;
  }
  chosen = askedOf = '';
  asking.cancel();
  showWelcome();
}

// A list that is slow to come is asked for less often, and a hidden tab asks for none.
async function poll(signal) {
  const startMs = performance.now();
  const reply = await get('v1/samplers', AbortSignal.timeout(POLL_PATIENCE_MS));
  if (signal.aborted) return;
  const pauseMs = Math.min(Math.max(POLL_MS, 4 * (performance.now() - startMs)), POLL_PATIENCE_MS);
  if (!document.hidden) polling.start(pauseMs, poll);
  const locked = reply.error === 'unauthorized';
  setNote(byId('trouble'), reply.ok || locked ? '' : `${sentence(reply.message)} Trying again…`);
  if (locked) showGate(reply.message);
  else if (reply.ok) showList(reply.samplers);
}

function followAddress(url) {
  const fields = new URLSearchParams(new URL(url).hash.slice(1));
  asking.cancel();
  chosen = fields.get('name') ?? '';
  askedOf = '';
  writeQuestion(fields);
  polling.start(0, poll);
}

watchRoster((name) => {
  chosen = name;
  showDesk();
});
watchQuestion((typing) => ask(typing ? TYPING_PAUSE_MS : DRAG_PAUSE_MS));
byId('login').addEventListener('submit', (event) => {
  event.preventDefault();
  setToken(byId('token').value.trim());
  event.target.reset();
  polling.start(0, poll);
});
byId('forget').addEventListener('click', () => {
  setToken('');
  location.reload();
});
document.addEventListener('visibilitychange', () => {
  if (!document.hidden && byId('gate').hidden) polling.start(0, poll);
});
addEventListener('hashchange', (event) => followAddress(event.newURL));
document.querySelectorAll('.command').forEach(enableCopy);
setText(byId('host'), location.host);
followAddress(location.href);
