// Polls the list of samplers, and chooses the screen: the gate, the welcome or the explorer.
import { get, hasToken, setToken } from './api.js';
import { curlCommand } from './commands.js';
import { byId, setNote, setText } from './dom.js';
import { showExplorer, watchExplorer } from './explorer.js';
import { sentence } from './format.js';
import { Latest } from './latest.js';
import { watchMenus } from './menus.js';
import { showOverview } from './overview.js';
import { NO_SELECTION, changeQuestion, completeQuestion, readQuestion, watchQuestion } from './question.js';
import { findSampler, showRoster, updateRoster, watchRoster } from './roster.js';

/** @import { Reply } from './api.js' */

const POLL_MS = 1000;
const POLL_PATIENCE_MS = 20000;

const polling = new Latest();

/** @param {'gate'|'welcome'|'desk'} id */
function showScreen(id) {
  for (const screen of document.querySelectorAll('main')) screen.hidden = screen.id !== id;
  byId('samplers').hidden = byId('vitals').hidden = id !== 'desk';
  byId('forget').hidden = !hasToken();
  if (id !== 'desk') showExplorer(undefined);
}

/** @param {string} refusal */
function showGate(refusal) {
  polling.cancel();
  setNote(byId('refusal'), hasToken() ? sentence(refusal) : '');
  setToken('');
  showScreen('gate');
  byId('token').focus();
}

function showWelcome() {
  setText(byId('first-push'), `seq 100000 | ${curlCommand('v1/samplers/numbers/push', '--data-binary', '@-')}`);
  setText(byId('first-stream'), `journalctl -f | ${curlCommand('v1/samplers/logs/stream?preset=logs', '-T', '-')}`);
  showScreen('welcome');
}

function showDesk() {
  const { name } = readQuestion();
  const sampler = findSampler(name);
  showRoster(name);
  showOverview(name, sampler);
  showScreen('desk');
  showExplorer(sampler?.kind ? sampler : undefined);
}

/** @param {Reply[]} samplers */
function showList(samplers) {
  updateRoster(samplers);
  if (samplers.length === 0) {
    showWelcome();
    return;
  }
  if (!readQuestion().name) completeQuestion({ name: (samplers.find(({ error }) => !error) ?? samplers[0]).name });
  showDesk();
}

/**
 * A list that is slow to come is asked for less often, and a hidden tab asks for none.
 * @param {AbortSignal} signal
 */
async function poll(signal) {
  const startMs = performance.now();
  const reply = await get('v1/samplers', AbortSignal.timeout(POLL_PATIENCE_MS));
  signal.throwIfAborted();
  const pauseMs = Math.min(Math.max(POLL_MS, 4 * (performance.now() - startMs)), POLL_PATIENCE_MS);
  if (!document.hidden) polling.start(poll, pauseMs);
  const locked = reply.error === 'unauthorized';
  setNote(byId('trouble'), reply.ok || locked ? '' : `${sentence(reply.message)} Trying again…`);
  if (locked) showGate(reply.message);
  else if (reply.ok) showList(reply.samplers);
}

// A sampler that the last list did not have may be in the next.
watchQuestion(() => {
  if (!byId('desk').hidden && findSampler(readQuestion().name)) showDesk();
  else polling.start(poll);
});
watchRoster((name) => changeQuestion({ ...NO_SELECTION, name, key: '' }));
watchExplorer();
watchMenus();
byId('login').addEventListener('submit', (event) => {
  event.preventDefault();
  setToken(byId('token').value.trim());
  event.target.reset();
  polling.start(poll);
});
byId('forget').addEventListener('click', () => {
  setToken('');
  location.reload();
});
document.addEventListener('visibilitychange', () => {
  if (!document.hidden && byId('gate').hidden) polling.start(poll);
});
setText(byId('host'), location.host);
polling.start(poll);
