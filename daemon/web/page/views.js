// The views of a question: what each asks the daemon, and how it words and draws the answers.
import { renderDifferences } from './compare.js';
import { html } from './dom.js';
import { renderEstimate } from './estimate.js';
import { formatCount, formatEstimate, formatShare, formatShort, isExact, plural } from './format.js';
import { joinNames, renderGroups, renderPatterns, splitNames } from './groups.js';
import { renderItems } from './items.js';
import { requestFor } from './requests.js';

/** @import { Reply, Request } from './api.js' */
/** @import { Child } from './dom.js' */
/** @import { Question } from './question.js' */
/**
 * @typedef {object} View
 * @property {(question: Question, sampler: Reply) => (Request|false)[]} requests the main one first
 * @property {(answer: Reply, question: Question, sampler: Reply) => Child} describe
 * @property {(question: Question, ...answers: Reply[]) => Child} render
 */

const NEWEST_LIMIT = '100';
const EXAMPLES = 5;

/** @param {Reply} answer */
function describeEstimate({ count, rows = [], quantiles = {}, top = [], evidence, examined, confidence }) {
  const figures = [count, ...Object.values(quantiles), ...[...rows, ...top].map((row) => row.count)];
  if (figures.every(isExact)) return `${plural(count.estimate, 'item')}, counted exactly`;
  return `${formatEstimate(count)} items; ${formatCount(evidence ?? examined)} examined; ` +
    `${formatShare(confidence)} intervals`;
}

/**
 * @param {number} count
 * @param {number} evidence
 * @param {string} label
 */
function describeSide(count, evidence, label) {
  if (count === evidence) return `${formatCount(count)} ${label}`;
  return `≈${formatShort(count)} ${label}, of which ${formatCount(evidence)} are held`;
}

/** @type {View} */
const sample = {
  requests(question, { kind }) {
    const { q, replace, per_key: perKey } = question;
    const request = requestFor(question, 'sample', { q, replace, per_key: perKey });
    // An empty filter brings the items' times. Peers of an older version would refuse it.
    if (kind === 'sliding' && !replace && !question.scope) request.fields.where ??= '';
    return [request];
  },
  describe: ({ items, population }, { where, match }, { kind }) =>
    `${plural(items.length, 'item')} drawn ${kind === 'weighted' ? 'by weight' : 'at random'} from ` +
    `${where || match ? 'the matches among ' : ''}${formatCount(population)}`,
  render: ({ where }, answer) => renderItems(answer, where),
};

/** @type {View} */
const search = {
  requests: (question) => [requestFor(question, 'search', { limit: question.limit || NEWEST_LIMIT })],
  describe: ({ items, matched, complete }) => (complete
    ? `${plural(items.length, 'item')}, newest first; none is missing`
    : `The newest ${formatCount(items.length)} of ${plural(matched, 'held item')}`),
  render: sample.render,
};

/** @type {View} */
const estimate = {
  requests(question) {
    const { field, order, limit, confidence, per_key: perKey } = question;
    const groupBy = joinNames(splitNames(question.group_by));
    return [requestFor(question, 'estimate', { group_by: groupBy, field, order, limit, confidence, per_key: perKey })];
  },
  describe: describeEstimate,
  render: ({ group_by: groupBy, field }, answer) => (answer.rows
    ? renderGroups(answer, groupBy, field)
    : [renderEstimate(answer, field), !field && html('p', { class: 'quiet' },
      'Group by a field to count its values, or measure one to see its quantiles.')]),
};

/** @type {View} */
const patterns = {
  requests(question, { kind }) {
    const fields = { group_by: '@pattern', confidence: question.confidence };
    return [requestFor(question, 'estimate', fields),
      kind === 'sliding' && requestFor(question, 'estimate', { ...fields, every: 'auto' })];
  },
  describe: describeEstimate,
  render: (_, totals, history) => renderPatterns(totals, history),
};

/** @type {View} */
const compare = {
  requests(question, sampler) {
    // The baseline is the rest of what the chart shows, or of the window if that is all selected.
    const { from, where, match, last, since, until, confidence } = question;
    const baseline = from || where || match ? { baseline_since: last || since, baseline_until: until } : {};
    const q = String(Math.min(EXAMPLES, Number(sampler.size)));
    return [requestFor(question, 'compare', { ...baseline, confidence }),
      ...sample.requests({ ...question, q }, sampler)];
  },
  describe: ({ selection, baseline }) => [['selection', selection, 'selected'], ['baseline', baseline, 'others']]
    .map(([side, { estimate: count, evidence }, label]) => html('span', { class: `side ${side}` },
      describeSide(count, evidence, label), ' ')),
  render: ({ where }, answer, examples) => [
    renderDifferences(answer),
    examples.items?.length > 0 &&
      [html('h2', {}, 'Some of the selected items, at random'), renderItems(examples, where)],
  ],
};

/** @type {Record<string, View>} by the question's `op` */
export const VIEWS = { sample, search, estimate, patterns, compare };
