// What sets the selection apart: each difference as two bars, the selection above the baseline.
import { html } from './dom.js';
import { formatShare, formatValue, visible } from './format.js';
import { boundTerm, hasTerm } from './where.js';
import { filterLink, gauge, valueLink } from './widgets.js';

/** @import { Reply } from './api.js' */

/**
 * @param {string} side
 * @param {number} share
 * @param {Reply} counts of that side
 */
function renderShare(side, share, counts) {
  const mark = Number(counts.evidence) === Number(counts.estimate) ? '' : '≈';
  return html('div', { class: `share ${side}` }, html('span', { class: 'unseen' }, `${side}: `),
    gauge({ estimate: share, low: share, high: share }, 1), html('span', {}, mark + formatShare(share)));
}

/**
 * Numbers are told by the side of the threshold that the selection favours.
 * @param {Reply} difference
 */
function describeNumbers({ field, threshold, unit, median, baseline_median: baselineMedian, ...shares }) {
  const format = (value) => `${formatValue(value, 3)}${unit ? ` ${unit}` : ''}`;
  const isAbove = shares.share_above > shares.baseline_share_above;
  const side = (share) => (isAbove ? share : 1 - share);
  return {
    link: filterLink(boundTerm(field, isAbove ? '>' : '<=', threshold, unit),
      html('code', {}, `${isAbove ? '>' : '≤'} ${format(threshold)}`)),
    remark: `median ${format(median)}, others ${format(baselineMedian)}`,
    shares: [side(shares.share_above), side(shares.baseline_share_above)],
  };
}

/** @param {Reply} difference */
function describeValue({ field, value, any_value: isAny, share, baseline_share: baselineShare }) {
  return {
    link: isAny ? filterLink(hasTerm(field), html('i', {}, 'is present')) : valueLink(field, value),
    shares: [share, baselineShare],
  };
}

/**
 * @param {Reply} difference
 * @param {Reply} answer
 */
function renderDifference(difference, { selection, baseline }) {
  const { link, remark, shares } = ('threshold' in difference ? describeNumbers : describeValue)(difference);
  return html('li', {},
    html('h3', {}, html('code', { class: 'quiet' }, visible(difference.field)), ' ', link),
    renderShare('selection', shares[0], selection), renderShare('baseline', shares[1], baseline),
    remark && html('small', {}, remark));
}

/** @param {Reply} answer */
export function renderDifferences(answer) {
  const { differences } = answer;
  return differences.length > 0
    ? html('ol', { class: 'differences' }, differences.map((difference) => renderDifference(difference, answer)))
    : html('p', { class: 'quiet' }, 'Nothing stands out. A small difference may need more items to show.');
}
