// The chosen sampler's name, figures and settings, in plain words.
import { byId, fill, html, setNote, setText } from './dom.js';
import { formatBytes, formatCount, formatRate, plural, sentence } from './format.js';
import { showNotes } from './notes.js';
import { formatSpan } from './time.js';

/** @import { Reply } from './api.js' */

const LONG = new Intl.NumberFormat('en', { notation: 'compact', compactDisplay: 'long', maximumSignificantDigits: 3 });

/**
 * @param {Reply} sampler
 * @returns {[string, string|false|undefined][]}
 */
function facts({ kind, size, window, by, keys, weight, kafka, oldest, newest, ...counts }) {
  const reach = /^\d{1,3}0{6,}$/.test(window) ? LONG.format(window) : formatCount(window);
  return [
    ['Received', plural(counts.seen, 'item')],
    ['Copies held', `${formatCount(counts.retained)}, in ${formatBytes(counts.memory)}`],
    ['Times', oldest && newest && formatSpan(Date.parse(oldest), Date.parse(newest))],
    ['Reaches back', window ? `up to ${reach} items` : 'to the first item'],
    ['Largest sample', plural(size, 'item')],
    ['Kind', kind],
    ['Sampled apart by', by && `${by === 'auto' ? 'level, status and pattern' : by} (${plural(keys, 'key')})`],
    ['With no key', counts.unkeyed > 0 && plural(counts.unkeyed, 'item')],
    ['Weighted by', weight],
    ['With no weight', counts.skipped > 0 && plural(counts.skipped, 'item')],
    ['Kafka topic', kafka && `${kafka.topic}, ${plural(kafka.lag, 'message')} behind`],
  ];
}

/**
 * @param {string} name
 * @param {Reply|undefined} sampler undefined if there is none of that name
 */
export function showOverview(name, sampler) {
  const ailment = sampler ? sampler.message ?? sampler.kafka?.problem : 'there is no such sampler';
  const isSound = Boolean(sampler?.kind);
  document.title = `${name} · Riffle`;
  setText(byId('name'), name);
  setText(byId('vitals'),
    isSound ? `${plural(sampler.seen, 'item')} received · ${formatRate(sampler.rate)}` : '');
  fill(byId('about'), isSound && facts(sampler).map(([term, value]) =>
    value && [html('dt', {}, term), html('dd', {}, value)]));
  setNote(byId('ailment'), ailment ? sentence(ailment) : '');
  showNotes('sampler', { warning: sampler?.warning });
}
