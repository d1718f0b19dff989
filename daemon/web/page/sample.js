// Sampled items, and where they fall in the window.
import { clipped, html, percent, svg, table } from './dom.js';
import { formatCount, plural } from './format.js';

const MOST_TICKS = 2000;
const MOST_LANES = 16;

function oldest({ seen, population }) {
  return BigInt(seen) - BigInt(population) + 1n;
}

// From 0 for the oldest end of the window to 1 for the newest.
function place(position, window) {
  return (Number(BigInt(position) - oldest(window)) + 0.5) / Number(window.population);
}

// Positions count within a shard, and a reply by key does not give the shards' windows.
function locate(answer) {
  const shards = new Map(answer.shards?.map((shard) => [shard.name, shard]));
  return answer.items.map((text, i) => {
    const position = answer.positions[i];
    const source = answer.sources?.[i];
    const window = answer.sources ? shards.get(source) : answer;
    return { text, position, source, at: window && percent(place(position, window)) };
  });
}

function lane(picks) {
  const ticks = picks.map((pick) => pick.tick).filter(Boolean);
  return html('div', { class: ticks.length > 150 ? 'lane crowded' : 'lane' },
    svg('svg', { 'aria-hidden': true }, ticks));
}

function ends(left, right) {
  return html('div', { class: 'ends' }, html('span', {}, left), html('span', {}, right));
}

function strip(answer, picks) {
  for (const pick of picks.slice(0, MOST_TICKS))
    pick.tick = svg('line', { x1: pick.at, x2: pick.at, y1: '22%', y2: '78%' });
  const label = { role: 'img', 'aria-label': 'Where the items fall in the window' };
  if (!answer.sources) {
    return html('div', label, lane(picks),
      ends(`oldest · ${formatCount(oldest(answer))}`, `${formatCount(answer.seen)} · newest`));
  }
  const lanes = answer.shards.length > MOST_LANES
    ? [html('span', {}, 'All shards'), lane(picks)]
    : answer.shards.map(({ name }) =>
      [html('span', {}, name), lane(picks.filter(({ source }) => source === name))]);
  return html('div', { ...label, class: 'lanes' }, lanes, ends('oldest', 'newest'));
}

function dot({ at }) {
  return svg('svg', { class: 'gauge', role: 'img', 'aria-label': `${parseInt(at, 10)}% along` },
    svg('line', { class: 'track', x2: '100%', y1: '50%', y2: '50%' }),
    svg('circle', { class: 'dot', cx: at, cy: '50%', r: 3.5 }));
}

function lightOnHover(row, tick) {
  row.addEventListener('pointerenter', () => tick?.classList.add('lit'));
  row.addEventListener('pointerleave', () => tick?.classList.remove('lit'));
}

function item(text, base64) {
  return [clipped(text), base64 && html('details', {}, html('summary', {}, 'Bytes in base64'), clipped(base64))];
}

export function describeSample(answer, window) {
  const matches = answer.examined === undefined
    ? '' : `; ${formatCount(answer.matched)} of the ${formatCount(answer.examined)} examined matched`;
  return `${plural(answer.items.length, 'item')} from ${window}${matches}`;
}

export function renderSample(answer) {
  const picks = locate(answer);
  if (picks.length === 0) return [];
  const placed = picks.every(({ at }) => at);
  return [
    placed && strip(answer, picks),
    table('Sampled items', [
      answer.sources && { title: 'Shard', style: 'source quiet', cell: ({ source }) => source },
      { title: 'Position', style: 'number quiet', cell: ({ position }) => formatCount(position) },
      placed && { title: 'In the window', style: 'drawing', cell: dot },
      { title: 'Item', cell: ({ text }, i) => item(text, answer.raw?.[i]) },
    ], picks, (row, i) => lightOnHover(row, picks[i].tick)),
  ];
}
