// Items over time. One lane has them all, and one with its own scale has the matches or the errors.
import { ask } from './api.js';
import { watchBrush } from './brush.js';
import { button, byId, fill, html, percent, setText, svg } from './dom.js';
import { formatEstimate, formatRange, formatShare, formatShort, isExact } from './format.js';
import { drawBars, qualitiesOf, scaleFor, slotsFor } from './lane.js';
import { Latest } from './latest.js';
import { showNotes } from './notes.js';
import { NO_SELECTION, changeQuestion, readQuestion } from './question.js';
import { requestFor } from './requests.js';
import { showSelection } from './selection.js';
import { formatDuration, formatSpan, formatZone, ticksBetween, utcStamp } from './time.js';
import { errorFilter, isErrorFilter } from './where.js';
import { isMistake } from './wherebox.js';

/** @import { Interval, Reply } from './api.js' */
/** @import { Bar } from './lane.js' */
/** @import { Question } from './question.js' */
/**
 * `where` is a filter that the question lacks, and takes on when these bars are selected.
 * @typedef {{title: string, style: string, total: Interval, bars: Bar[], where?: string}} Lane
 */
/** @typedef {{startMs: number, everyMs: number, lengthMs: number}} Axis */

const MOST_TICKS = 10;

const asking = new Latest();
/** @type {Axis|undefined} */
let axis;

/**
 * @param {Reply} reply
 * @param {string} where the filter that was counted
 * @param {Question} question
 * @returns {Lane[]}
 */
function lanesOf({ rows, count, population }, where, question) {
  const exactly = (value) => ({ estimate: value, low: value, high: value });
  const volume = rows.map((row) => ({ ...row, count: exactly(row.population) }));
  const all = { title: 'All items', style: 'volume', total: exactly(population), bars: volume };
  if (!where && !question.match) return [all];
  const [title, style] = isErrorFilter(where) && !question.match ? ['Errors', 'errors'] : ['Matches', 'matches'];
  return [all, { title, style, total: count, bars: rows, where: question.where ? '' : where }];
}

/**
 * @param {Element} box
 * @param {number} fromMs
 * @param {number} toMs
 */
function placeBox(box, fromMs, toMs) {
  const along = (ms) => Math.min(Math.max((ms - axis.startMs) / axis.lengthMs, 0), 1) || 0;
  box.setAttribute('x', percent(along(fromMs)));
  box.setAttribute('width', percent(Math.max(along(toMs) - along(fromMs), 0)));
}

/** @param {Question} question */
function markSelection({ from, to }) {
  for (const box of byId('lanes').querySelectorAll('.selected')) placeBox(box, Date.parse(from), Date.parse(to));
}

/** @param {Interval} count */
function describeCount(count) {
  return isExact(count) ? formatEstimate(count) : `${formatEstimate(count)} (${formatRange(count)})`;
}

/**
 * @param {Lane} lane
 * @param {Element} readout
 */
function renderPlot({ title, bars, where }, readout) {
  const cursor = svg('rect', { class: 'cursor', height: '100%' });
  const label = { role: 'application', 'aria-label': `${title} over time`, 'aria-describedby': 'keys-help' };
  const plot = html('div', { class: 'bars', tabindex: 0, ...label },
    svg('svg', { 'aria-hidden': true }, svg('rect', { class: 'selected', height: '100%' }), drawBars(bars), cursor));
  const spanOf = (first, last) => [first, last + 1].map((i) => axis.startMs + i * axis.everyMs);
  watchBrush(plot, bars, {
    onPoint(first, last) {
      const { count, truncated } = bars[first];
      const figure = first === last ? `: ${describeCount(count)}${truncated ? ', of part of this time' : ''}` : '';
      placeBox(cursor, ...spanOf(first, last));
      setText(readout, `${formatSpan(...spanOf(first, last))}${figure}`);
    },
    onChoose(first, last) {
      const [from, to] = spanOf(first, last).map(utcStamp);
      changeQuestion({ from, to, live: '', ...(where && { where }) });
    },
    onLeave() {
      cursor.removeAttribute('width');
      setText(readout, '');
    },
  });
  return plot;
}

/**
 * @param {Lane} lane
 * @param {number} population
 */
function renderLane(lane, population) {
  const { title, style, total, bars, where } = lane;
  const readout = html('output', {});
  const share = style !== 'volume' && total.estimate > 0 && formatShare(Number(total.estimate) / Number(population));
  return html('div', { class: `lane ${style}` },
    html('header', {},
      html('h2', {}, title), html('span', { class: 'total' }, describeCount(total), share && ` · ${share}`),
      where && button({ id: 'only-errors', class: 'link' }, () => changeQuestion({ where }), 'Show only these'),
      readout),
    html('span', { class: 'scale', 'aria-hidden': true }, formatShort(scaleFor(bars))),
    renderPlot(lane, readout));
}

function renderAxis() {
  const { startMs, lengthMs } = axis;
  const ticks = ticksBetween(startMs, startMs + lengthMs, MOST_TICKS).map(({ ms, label }, i) =>
    svg('text', { class: i % 2 ? 'minor' : '', x: percent((ms - startMs) / lengthMs), y: 13 }, label));
  return svg('svg', { class: 'axis', 'aria-hidden': true }, ticks);
}

/**
 * @param {Lane[]} lanes
 * @param {number} confidence
 */
function renderLegend(lanes, confidence) {
  const present = new Set(lanes.flatMap(({ bars }) => qualitiesOf(bars)));
  const labels = {
    exact: 'exact',
    estimated: `estimated, ${formatShare(confidence)} interval`,
    thin: 'too little held to tell',
  };
  return [
    Object.entries(labels).map(([quality, label]) => present.has(quality) && html('span', { class: quality }, label)),
    `${formatDuration(axis.everyMs)} a bar · ${formatZone(axis.startMs)}`,
  ];
}

/**
 * @param {Reply} reply
 * @param {Lane[]} lanes
 */
function draw({ rows, every_ms: everyMs, population, confidence }, lanes) {
  const plots = () => [...byId('lanes').querySelectorAll('.bars')];
  const focused = plots().indexOf(document.activeElement);
  fill(byId('lanes'));
  fill(byId('legend'));
  if (lanes.length === 0) return;
  const startMs = Math.floor(Date.parse(rows[0].since) / everyMs) * everyMs;
  axis = { startMs, everyMs, lengthMs: everyMs * slotsFor(rows) };
  fill(byId('lanes'), lanes.map((lane) => renderLane(lane, population)), renderAxis());
  fill(byId('legend'), renderLegend(lanes, confidence));
  markSelection(readQuestion());
  plots()[focused]?.focus({ preventScroll: true });
}

/**
 * @param {Question} question
 * @param {string} where
 * @param {AbortSignal} signal
 * @returns {Promise<[Reply, string]>} the counts over time, and the filter that they are of
 */
async function askCounts(question, where, signal) {
  const fields = { every: 'auto', confidence: question.confidence };
  return [await ask(requestFor({ ...question, where }, 'estimate', fields), signal), where];
}

/**
 * A log may lack levels or statuses. A hint then has it ask again, by the names that its errors have.
 * @param {Question} question
 * @param {AbortSignal} signal
 */
async function askErrors(question, signal) {
  const [reply] = await askCounts(question, errorFilter(), signal);
  if (!reply.hint) return [reply, errorFilter()];
  const { fields } = await ask(requestFor({ ...question, where: errorFilter() }, 'fields'), signal);
  return askCounts(question, errorFilter(fields?.map(({ name }) => name)), signal);
}

/**
 * @param {Question} question
 * @param {Reply} sampler
 */
export async function showChart(question, sampler) {
  byId('chart').hidden = sampler.kind !== 'sliding';
  if (byId('chart').hidden) {
    forgetChart();
    showNotes('chart');
    return;
  }
  showSelection(question);
  markSelection(question);
  const whole = { ...question, ...NO_SELECTION };
  await asking.startFor(requestFor(whole, 'estimate', { confidence: whole.confidence }), async (signal) => {
    byId('chart').setAttribute('aria-busy', true);
    const [reply, where] = await (whole.where || whole.match
      ? askCounts(whole, whole.where, signal) : askErrors(whole, signal));
    draw(reply, reply.rows?.length > 0 ? lanesOf(reply, where, whole) : []);
    showNotes('chart', ...(isMistake(reply) ? [] : [reply]));
    byId('chart').setAttribute('aria-busy', false);
  });
}

/** The next showChart() asks again, even for the same question. */
export function forgetChart() {
  asking.cancel();
}
