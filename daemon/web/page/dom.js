// Building the document. Strings only ever become text nodes, never markup.

/** @typedef {Node|string|false|null|undefined|Child[]} Child Those that are falsy are left out. */

/** @param {string} id */
export function byId(id) {
  return document.getElementById(id);
}

/**
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

/**
 * @param {Element} element
 * @param {object} attributes
 * @param {Child[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return fill(element, children);
}

/**
 * @param {string} tag
 * @param {object} attributes
 * @param {...Child} children
 */
export function html(tag, attributes, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {object} attributes
 * @param {...Child} children
 */
export function svg(tag, attributes, ...children) {
  return build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/**
 * @param {object} attributes
 * @param {() => void} onClick
 * @param {...Child} children
 */
export function button(attributes, onClick, ...children) {
  const element = html('button', { type: 'button', ...attributes }, children);
  element.addEventListener('click', onClick);
  return element;
}

/**
 * Leaves alone text that is right already, so that a selection in it lasts.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {HTMLElement} element
 * @param {string} text '' hides the element
 */
export function setNote(element, text) {
  setText(element, text);
  element.hidden = text === '';
}

/** @param {number} fraction */
export function percent(fraction) {
  return `${(100 * fraction).toFixed(3)}%`;
}

/**
 * For when the button that had the focus goes away.
 * @param {HTMLElement} element
 */
export function takeFocus(element) {
  element.tabIndex = -1;
  element.focus({ preventScroll: true });
}
