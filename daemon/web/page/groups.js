// Tables with a row for each group: of any fields, or of the patterns of messages.
import { html, svg } from './dom.js';
import { QUANTILE_NAMES, measured } from './estimate.js';
import { formatShare, isExact, visible } from './format.js';
import { drawBars } from './lane.js';
import { estimated, gauge, table, valueLink } from './widgets.js';

/** @import { Reply } from './api.js' */
/** @import { Column } from './widgets.js' */

/**
 * @param {string} list `group_by`: one JSON Pointer, or a row of CSV
 * @returns {string[]}
 */
export function splitNames(list) {
  if (list.startsWith('/')) return [list];
  return [...list.matchAll(/\s*(?:"((?:[^"]|"")*)"|([^,]+))/g)]
    .map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim()).filter(Boolean);
}

/** @param {string[]} names */
export function joinNames(names) {
  return names.map((name) => (/^[\s/]|[",]|\s$/.test(name) ? `"${name.replaceAll('"', '""')}"` : name)).join(',');
}

/**
 * @param {Reply} row
 * @param {string} name
 * @param {number} [index] of that name in `group_by`
 */
export function groupLink(row, name, index = 0) {
  return row.rest ? html('i', { class: 'quiet' }, '(others)') : valueLink(name, row.group[index]);
}

/**
 * @param {Reply} answer
 * @param {string} title
 * @returns {Column[]}
 */
function countColumns({ count: total }, title) {
  const share = (count) => total.estimate > 0 && count.estimate !== null &&
    `${isExact(count) && isExact(total) ? '' : '≈'}${formatShare(Number(count.estimate) / Number(total.estimate))}`;
  return [
    { title, style: 'number', cell: ({ count }) => estimated(count) },
    { title: 'Share', style: 'number', cell: ({ count }) => share(count) },
  ];
}

/**
 * @param {Reply} answer
 * @param {string} field
 * @returns {Column[]}
 */
function measureColumns({ quantiles, unit }, field) {
  if (!quantiles) return [{ title: 'Commonest', cell: ({ top }) => top?.[0] && valueLink(field, top[0].value) }];
  const column = (title, pick) => ({ title, style: 'number', cell: (row) => measured(pick(row), unit) });
  return [
    ...Object.entries(QUANTILE_NAMES).map(([level, title]) => column(title, (row) => row.quantiles?.[level])),
    column('Sum', (row) => row.sum),
  ];
}

/** @param {Reply} answer */
function rowsOf({ rows }) {
  return rows.filter(({ rest, count }) => !rest || count.estimate !== 0);
}

/**
 * @param {Reply} answer
 * @param {string} groupBy
 * @param {string} field the one that was measured, or ''
 */
export function renderGroups(answer, groupBy, field) {
  const most = Math.max(...answer.rows.map(({ count }) => Number(count.high)));
  return table('Groups', [
    ...splitNames(groupBy).map((name, i) => ({ title: visible(name), cell: (row) => groupLink(row, name, i) })),
    ...countColumns(answer, field ? `With ${visible(field)}` : 'Items'),
    { title: '', style: 'drawing', cell: ({ count }) => gauge(count, most) },
    ...(field ? measureColumns(answer, field) : []),
  ], rowsOf(answer));
}

/**
 * @param {Reply} totals by pattern
 * @param {Reply} [history] by pattern and period
 */
export function renderPatterns(totals, history) {
  const keyOf = ({ group }) => JSON.stringify(group);
  const periods = new Map(rowsOf(totals).map((row) => [keyOf(row), []]));
  for (const row of history?.rows ?? []) periods.get(keyOf(row))?.push(row);
  const trend = (row) => periods.get(keyOf(row)).length > 0 &&
    svg('svg', { class: 'trend', role: 'img', 'aria-label': 'Its count over time' }, drawBars(periods.get(keyOf(row))));
  return table('Patterns', [
    { title: 'Pattern', cell: (row) => groupLink(row, '@pattern') },
    ...countColumns(totals, 'Items'),
    Boolean(history?.rows) && { title: 'Over time, each on its own scale', style: 'history', cell: trend },
  ], rowsOf(totals));
}
