// Keeps each part of the explorer in step with the question, and asks again while that is live.
import { forgetChart, showChart } from './chart.js';
import { watchCommands } from './commands.js';
import { showControls, watchControls } from './controls.js';
import { byId } from './dom.js';
import { forgetFieldList, showFields } from './fields.js';
import { Latest } from './latest.js';
import { readQuestion } from './question.js';
import { fitQuestion } from './requests.js';
import { forgetResults, showResults } from './results.js';
import { watchSelection } from './selection.js';
import { forgetFields } from './suggest.js';
import { showWhere, watchWhere } from './wherebox.js';

/** @import { Reply } from './api.js' */

const LIVE_PAUSE_MS = 2000;
const WIDE_SCREEN = matchMedia('(min-width: 56rem)');

const repeating = new Latest();
/** @type {Reply|undefined} */
let sampler;
let shownAddress = '';

/**
 * Only a part whose request has changed, or that was made to forget, asks anything.
 * @param {AbortSignal} signal
 */
async function answer(signal) {
  const question = fitQuestion(readQuestion(), sampler);
  const startMs = performance.now();
  await Promise.all([showResults(question, sampler), showChart(question, sampler)]);
  signal.throwIfAborted();
  const tookMs = performance.now() - startMs;
  await showFields(question, sampler);
  signal.throwIfAborted();
  if (question.live) repeating.start(repeat, Math.max(LIVE_PAUSE_MS, 4 * tookMs));
}

/**
 * Nothing is asked for a hidden tab, and nothing is replaced while it is in use.
 * @param {AbortSignal} signal
 */
function repeat(signal) {
  const isInUse = (id) => byId(id).querySelector('.item[open], .bars:active, :focus-visible');
  if (!document.hidden && !isInUse('lanes')) forgetChart();
  if (!document.hidden && !isInUse('answer')) forgetResults();
  return answer(signal);
}

function forgetAnswers() {
  repeating.cancel();
  forgetChart();
  forgetResults();
  forgetFieldList();
}

/**
 * Answers stay while it is the same sampler, unless it has now had its first items.
 * @param {Reply|undefined} one
 */
function identity(one) {
  return one && [one.name, one.kind, one.size, one.by, one.seen > 0].join();
}

/** @param {Reply|undefined} chosen a sound sampler, or undefined to show none */
export function showExplorer(chosen) {
  const isSame = identity(chosen) === identity(sampler);
  sampler = chosen;
  byId('explorer').hidden = !sampler;
  if (!isSame) {
    forgetAnswers();
    forgetFields();
  }
  if (!sampler || (isSame && location.hash === shownAddress)) return;
  shownAddress = location.hash;
  showWhere(readQuestion().where);
  showControls(readQuestion(), sampler);
  repeating.start(answer);
}

export function watchExplorer() {
  const fitSidebar = () => { byId('sidebar').open = WIDE_SCREEN.matches; };
  fitSidebar();
  WIDE_SCREEN.addEventListener('change', fitSidebar);
  watchControls();
  watchSelection();
  watchCommands();
  watchWhere(() => {
    forgetAnswers();
    repeating.start(answer);
  });
}
