// The chosen sampler's name, settings and live figures.
import { byId, figure, fill, setNote, setText } from './dom.js';
import { formatBytes, formatCount, formatRate, formatShort, sentence } from './format.js';

function settings({ kind, size, window, by, weight, kafka }) {
  const isRound = /^\d{1,3}0*$/.test(window);
  return [
    kind,
    `size ${formatCount(size)}`,
    window && `window ${isRound ? formatShort(window) : formatCount(window)}`,
    by && `by ${by}`,
    weight && `weight ${weight}`,
    kafka && `topic ${kafka.topic}`,
  ].filter(Boolean).join(' · ');
}

function vitals(sampler) {
  return [
    figure('Rate', formatRate(sampler.rate)),
    figure('Seen', formatCount(sampler.seen)),
    figure('Retained', formatCount(sampler.retained)),
    sampler.by && figure('Keys', formatCount(sampler.keys)),
    sampler.unkeyed > 0 && figure('Unkeyed', formatCount(sampler.unkeyed)),
    sampler.skipped > 0 && figure('Skipped', formatCount(sampler.skipped)),
    sampler.kafka && figure('Lag', formatCount(sampler.kafka.lag)),
    figure('Memory', formatBytes(sampler.memory)),
  ];
}

// `sampler` is undefined if there is none of that name.
export function showOverview(name, sampler) {
  const ailment = sampler ? sampler.message ?? sampler.kafka?.problem : 'there is no such sampler';
  document.title = `${name} · Riffle`;
  setText(byId('name'), name);
  setText(byId('settings'), sampler?.kind ? settings(sampler) : '');
  fill(byId('vitals'), sampler?.kind && vitals(sampler));
  setNote(byId('ailment'), ailment ? sentence(ailment) : '');
}
