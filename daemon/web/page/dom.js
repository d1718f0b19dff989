// Building the document. Strings only ever become text nodes, never markup.
import { formatCount, visible } from './format.js';

const CLIP_LENGTH = 1000;

export function byId(id) {
  return document.getElementById(id);
}

// Children may be nested in arrays. Those that are false, empty or absent are left out.
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return fill(element, children);
}

export function html(tag, attributes, ...children) {
  return build(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

// Leaves alone text that is right already, so that a selection in it lasts.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setNote(element, text) {
  setText(element, text);
  element.hidden = text === '';
}

export function percent(fraction) {
  return `${(100 * fraction).toFixed(3)}%`;
}

function button(label, onClick) {
  const element = html('button', { type: 'button' }, label);
  element.addEventListener('click', onClick);
  return element;
}

// For when the button that had the focus goes away.
function takeFocus(element) {
  element.tabIndex = -1;
  element.focus({ preventScroll: true });
}

// Text from the stream, of any length and content.
export function clipped(text) {
  const element = html('code', { class: 'text' }, visible(text.slice(0, CLIP_LENGTH)));
  if (text.length > CLIP_LENGTH) {
    element.append(button(`Show all ${formatCount(text.length)} characters`,
      () => takeFocus(fill(element, visible(text)))));
  }
  return element;
}

// Renders `entries` into `list`, which is `frame` or within it, `step` at a time on request.
export function paged(frame, list, entries, step, render) {
  const more = button('', () => takeFocus(extend()));
  function extend() {
    const start = list.children.length;
    list.append(...entries.slice(start, start + step).map((entry, i) => render(entry, start + i)));
    const left = entries.length - list.children.length;
    more.textContent = `Show more (${formatCount(left)} left)`;
    more.hidden = left === 0;
    return list.children[start];
  }
  extend();
  return html('div', { class: 'paged' }, frame, more);
}

// Each column is {title, style, cell(entry, index)}, or false to leave it out.
export function table(label, columns, entries, onRow) {
  const shown = columns.filter(Boolean);
  const cell = (tag, column, content) => html(tag, { class: column.style ?? '' }, content);
  const body = html('tbody', {});
  const head = html('thead', {}, html('tr', {}, shown.map((one) => cell('th', one, one.title))));
  return paged(html('table', { 'aria-label': label }, head, body), body, entries, 200, (entry, i) => {
    const row = html('tr', {}, shown.map((one) => cell('td', one, one.cell(entry, i))));
    onRow?.(row, i);
    return row;
  });
}

// For a list of the class "figures".
export function figure(name, value, remark) {
  return html('div', {}, html('dt', {}, name), html('dd', {}, value),
    remark && html('dd', { class: 'quiet' }, remark));
}

// The clipboard is open only to secure pages. Elsewhere the text is left selected.
export function enableCopy(command) {
  const [code, copy] = command.children;
  copy.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      copy.textContent = 'Copied';
    } catch {
      getSelection().selectAllChildren(code);
      copy.textContent = 'Selected';
    }
    setTimeout(() => { copy.textContent = 'Copy'; }, 1500);
  });
}
