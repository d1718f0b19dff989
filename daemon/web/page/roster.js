// The list of samplers, with their rates. It is a group of radio buttons, so arrow keys work.
import { byId, html, setText } from './dom.js';
import { formatBytes, formatCount, formatRate } from './format.js';

/** @import { Reply } from './api.js' */

const MOST_SHOWN = 100;
const READINGS_A_RATE = 5;

let samplers = new Map();
let rows = new Map();
let chosen = '';

/**
 * @param {string} name
 * @returns {Reply|undefined}
 */
export function findSampler(name) {
  return samplers.get(name);
}

/**
 * A count that falls belongs to a new sampler, or has lost a partition, so its rate starts afresh.
 * @param {Reply} sampler
 * @param {number} nowMs
 */
function measure(sampler, nowMs) {
  const earlier = samplers.get(sampler.name)?.readings ?? [];
  const kept = earlier.at(-1)?.seen <= sampler.seen ? earlier.slice(1 - READINGS_A_RATE) : [];
  sampler.readings = [...kept, { seen: sampler.seen, nowMs }];
  if (kept.length > 0) {
    const items = Number(BigInt(sampler.seen) - BigInt(kept[0].seen));
    sampler.rate = 1000 * items / Math.max(nowMs - kept[0].nowMs, 1);
  }
}

/** @param {Reply[]} list the daemon's; each sampler in it is given its `rate` */
export function updateRoster(list) {
  const nowMs = performance.now();
  let memory = 0;
  for (const sampler of list.filter((one) => !one.error)) {
    measure(sampler, nowMs);
    memory += Number(sampler.memory);
  }
  samplers = new Map(list.map((sampler) => [sampler.name, sampler]));
  setText(byId('totals'), `${formatCount(list.length)} · ${formatBytes(memory)}`);
}

/** @param {string} name */
function makeRow(name) {
  return html('label', { class: 'entry', title: name },
    html('input', { type: 'radio', name: 'sampler', value: name }),
    html('b', {}, name), html('span', {}), html('span', {}), html('span', {}));
}

/**
 * @param {HTMLElement} row
 * @param {Reply} sampler
 */
function updateRow(row, sampler) {
  const [radio, , rate, kind, memory] = row.children;
  const ailment = sampler.error ? 'damaged' : sampler.kafka?.problem && 'problem';
  // Without the figures, which a screen reader would repeat as they change.
  radio.setAttribute('aria-label', `${sampler.name}, ${ailment || sampler.kind}`);
  radio.checked = sampler.name === chosen;
  row.classList.toggle('ailing', Boolean(ailment));
  row.classList.toggle('flowing', sampler.rate > 0);
  setText(rate, ailment || formatRate(sampler.rate));
  setText(kind, sampler.kind ?? 'did not load');
  setText(memory, sampler.error ? '' : formatBytes(sampler.memory));
}

/**
 * Damaged ones come first, and the chosen one is always among those shown.
 * @param {string} filter
 */
function select(filter) {
  const all = [...samplers.values()].filter(({ name }) => name.toLowerCase().includes(filter));
  all.sort((a, b) => Boolean(b.error) - Boolean(a.error));
  const shown = all.filter(({ name }, i) => i < MOST_SHOWN || name === chosen);
  return { shown, left: all.length - shown.length };
}

/**
 * Rows that stay are not moved, so they keep the focus.
 * @param {string} [name] the chosen one
 */
export function showRoster(name = chosen) {
  chosen = name;
  const { shown, left } = select(byId('filter').value.trim().toLowerCase());
  const kept = new Map(shown.map((one) => [one.name, rows.get(one.name) ?? makeRow(one.name)]));
  for (const [oldName, row] of rows) if (!kept.has(oldName)) row.remove();
  rows = kept;
  const list = byId('roster');
  shown.forEach((sampler, i) => {
    const row = rows.get(sampler.name);
    updateRow(row, sampler);
    if (list.children[i] !== row) list.insertBefore(row, list.children[i] ?? null);
  });
  const rest = left > 0 ? `${formatCount(left)} more; filter to find them.` : '';
  setText(byId('unlisted'), shown.length > 0 ? rest : 'No name has that in it.');
}

/** @param {(name: string) => void} onChoice */
export function watchRoster(onChoice) {
  byId('filter').addEventListener('input', () => showRoster());
  byId('roster').addEventListener('change', (event) => onChoice(event.target.value));
  // Arrow keys click too, but with no `detail`, and must leave the menu open.
  byId('roster').addEventListener('click', ({ detail }) => {
    if (detail > 0) byId('samplers').open = false;
  });
}
