// Which parts of a question suit a sampler, and the requests that they make.

/** @import { Reply, Request } from './api.js' */
/** @import { Question } from './question.js' */

/**
 * @param {Question} question
 * @param {Reply} sampler
 * @returns {Record<string, boolean>} false for each part that does not apply
 */
export function suitability(question, { kind, by }) {
  const weighted = kind === 'weighted';
  const sliding = kind === 'sliding';
  const ranged = weighted || sliding;
  const op = weighted ? 'sample' : question.op;
  const ends = sliding && Boolean(question.until || question.to);
  const grouped = op === 'estimate' && question.group_by !== '';
  const perKey = Boolean(by) && ['sample', 'estimate'].includes(op);
  return {
    op: !weighted,
    w: ranged,
    last: ranged,
    since: ranged,
    until: sliding,
    from: sliding,
    to: sliding,
    q: op === 'sample',
    replace: op === 'sample' && !weighted && kind !== 'replacement' && !ends,
    group_by: op === 'estimate',
    field: op === 'estimate',
    order: grouped && question.field !== '',
    limit: grouped || op === 'search',
    key: Boolean(by) && !(perKey && question.per_key),
    per_key: perKey,
    confidence: !weighted,
    allow_partial: question.scope !== '',
  };
}

/**
 * @param {Question} question
 * @param {Reply} sampler
 * @returns {Question} without the parts that do not apply, or that others override
 */
export function fitQuestion(question, sampler) {
  const suits = suitability(question, sampler);
  const fitted = Object.fromEntries(
    Object.entries(question).map(([name, value]) => [name, suits[name] === false ? '' : value]));
  fitted.op ||= 'sample';
  if (fitted.last || fitted.since) fitted.w = '';
  if (!(Date.parse(fitted.from) < Date.parse(fitted.to))) fitted.from = fitted.to = '';
  return fitted;
}

/**
 * A request about the items that pass, in the selection or else in the range.
 * @param {Question} question
 * @param {string} op
 * @param {Record<string, string>} [own] fields of this op
 * @returns {Request}
 */
export function requestFor(question, op, own = {}) {
  const { name, where, match, key, w, last, since, until, from, to, scope } = question;
  const range = from ? { since: from, until: to } : { w, last, since, until };
  const fields = { where, match, key, ...range, ...own, scope, allow_partial: question.allow_partial };
  return { name, op, fields: Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) };
}
