// What sets the selection apart: each difference as two bars, the selection above the baseline.
import { html } from './dom.js';
import { formatShare, formatValue, visible } from './format.js';
import { boundTerm, hasTerm } from './where.js';
import { filterLink, gauge, valueLink } from './widgets.js';

/** @import { Reply } from './api.js' */

/**
 * @param {string} side
 * @param {number} share
 */
function renderShare(side, share) {
  return html('div', { class: `share ${side}` }, html('span', { class: 'unseen' }, `${side}: `),
    gauge({ estimate: share, low: share, high: share }, 1), html('span', {}, formatShare(share)));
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

/** @param {Reply} difference */
function renderDifference(difference) {
  const { link, remark, shares } = ('threshold' in difference ? describeNumbers : describeValue)(difference);
  return html('li', {},
    html('h3', {}, html('code', { class: 'quiet' }, visible(difference.field)), ' ', link),
    renderShare('selection', shares[0]), renderShare('baseline', shares[1]),
    remark && html('small', {}, remark));
}

/** @param {Reply} answer */
export function renderDifferences({ differences }) {
  return differences.length > 0
    ? html('ol', { class: 'differences' }, differences.map(renderDifference))
    : html('p', { class: 'quiet' }, 'Nothing stands out. A small difference may need more items to show.');
}
