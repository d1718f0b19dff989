// The form: which controls suit the sampler, and what they ask.
import { byId, fill, html, percent } from './dom.js';
import { formatShort, plural } from './format.js';

const STEPS_A_DECADE = 20;
const MOST_MARKS = 7;

const form = byId('question');
const controls = form.elements;
const slider = byId('slider');

// The slider ends at the window, or else at the power of ten that holds all that was seen.
function scaleSlider({ seen, window }) {
  const decades = Math.min(Math.log10(Number(window)), Math.ceil(Math.log10(Number(seen) + 2)));
  const steps = Math.max(Math.ceil(decades * STEPS_A_DECADE), 1);
  if (slider.max === String(steps)) return;
  slider.max = steps;
  const marks = [];
  const stride = Math.max(Math.ceil(decades / MOST_MARKS), 1);
  for (let power = 0; power * STEPS_A_DECADE < 0.9 * steps; power += stride)
    marks.push([formatShort(10 ** power), power * STEPS_A_DECADE / steps]);
  fill(byId('scale'), [...marks, ['all', 1]].map(([label, at]) => {
    const mark = html('span', {}, label);
    mark.style.setProperty('--at', percent(at));
    return mark;
  }));
  placeSlider();
}

function describeSlider() {
  const w = Number(controls.w.value);
  slider.setAttribute('aria-valuetext', w > 0 ? `the newest ${plural(w, 'item')}` : 'the whole window');
}

function placeSlider() {
  const w = Number(controls.w.value);
  slider.value = w >= 1 ? Math.round(Math.log10(w) * STEPS_A_DECADE) : slider.max;
  describeSlider();
}

function followSlider(window) {
  const w = Math.round(Number((10 ** (slider.value / STEPS_A_DECADE)).toPrecision(2)));
  controls.w.value = slider.value === slider.max || w >= window ? '' : w;
  describeSlider();
}

// A control that does not suit is hidden, and one that another overrides is only disabled.
function offer(control, suits, overridden = false) {
  control.closest('label').hidden = !suits;
  control.disabled = !suits || overridden;
}

let windowLength = 1;

export function fitQuestion(sampler) {
  const weighted = sampler.kind === 'weighted';
  const anyWindow = weighted || sampler.kind === 'sliding';
  byId('ops').hidden = weighted;
  if (weighted) controls.op.value = 'sample';
  const sampling = controls.op.value === 'sample';
  const timed = controls.last.value.trim() !== '';
  offer(controls.q, sampling);
  offer(controls.confidence, !sampling);
  offer(controls.replace, sampling && !weighted && sampler.kind !== 'replacement');
  offer(slider, anyWindow, timed);
  offer(controls.w, anyWindow, timed);
  offer(controls.last, anyWindow);
  offer(controls.field, true, sampling && controls.match.value === '');
  offer(controls.key, Boolean(sampler.by), controls.per_key.checked);
  offer(controls.per_key, Boolean(sampler.by));
  offer(controls.allow_partial, controls.scope.checked);
  controls.q.placeholder = Math.min(10, sampler.size);
  windowLength = sampler.window;
  if (anyWindow) scaleSlider(sampler);
}

// The op and its fields. Blanks count in a pattern, a pointer or a key.
export function readQuestion() {
  const entries = [...new FormData(form)]
    .map(([name, value]) => [name, ['q', 'w', 'last'].includes(name) ? value.trim() : value]);
  return Object.fromEntries(entries.filter(([, value]) => value !== ''));
}

// The reverse, from URLSearchParams.
export function writeQuestion(fields) {
  form.reset();
  for (const control of form.querySelectorAll('[name]')) {
    const value = fields.get(control.name);
    if (value === null) continue;
    if (['checkbox', 'radio'].includes(control.type)) control.checked ||= control.value === value;
    else control.value = value;
  }
  placeSlider();
}

// `onChange` is told whether more typing is likely to follow.
export function watchQuestion(onChange) {
  form.addEventListener('input', ({ target }) => {
    if (target === slider) followSlider(windowLength);
    if (target === controls.w) placeSlider();
    onChange(target.type === 'text');
  });
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    onChange(false);
  });
}
