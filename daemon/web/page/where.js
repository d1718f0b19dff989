// Writing the language of docs/where.md, and as much reading of it as highlighting needs.

const ERROR_TERMS = { '@level': '@level>=error', '@status': '@status>=500' };
const KEYWORD = /^(and|or|not|in)$/i;
const BARE_NAME = /^([@/]?[A-Za-z_][\w./-]*|\d+)$/;
const BARE_VALUE = /^[A-Za-z_/][\w./-]*$/; // not a number, since a bare 7 would pass 007 too
const ENCLOSED = /^\([^()"'\\]*\)((?!\bor\b|\|\|).)*$/is; // every `or` is within the first parentheses
const CONTROL = /[\0-\x1f\x7f]/;
const UNIT_SUFFIXES = { seconds: 's', bytes: 'B' };

const QUOTED = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'`;
const OPERATOR = String.raw`[!=<>~]*[=<>~]|:(?![:/]/|:)|\s(?:not\s+)?in(?=\s*\()`;
const TOKEN = new RegExp(String.raw`[()!]|&&|\|\||(${QUOTED}|[^\s()!=<>~:]+)` +
  String.raw`(?:\s*(${OPERATOR})\s*(${QUOTED}|\([^)]*\)|[^\s()]*))?`, 'gi');

/** @param {string[]} [names] those that the items have */
export function errorFilter(names = Object.keys(ERROR_TERMS)) {
  return Object.keys(ERROR_TERMS).filter((name) => names.includes(name)).map((name) => ERROR_TERMS[name]).join(' or ');
}

/** @param {string} where */
export function isErrorFilter(where) {
  return [errorFilter(), ...Object.values(ERROR_TERMS)].includes(where);
}

/** @param {string} text */
export function quote(text) {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** @param {string} name */
export function quoteName(name) {
  return BARE_NAME.test(name) && !KEYWORD.test(name) ? name : quote(name);
}

/** @param {string} name */
export function hasTerm(name) {
  return `${quoteName(name)}:*`;
}

/**
 * @param {string} name
 * @param {?string} value null for items that lack the field
 */
export function equalsTerm(name, value) {
  if (value === null) return `not ${hasTerm(name)}`;
  // A text box cannot hold a line break, so a pattern spells it out.
  if (CONTROL.test(value)) {
    const escape = (mark) => `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}`;
    return `${quoteName(name)}~"\\A${value.replace(/[^\w \x80-\uffff]/g, escape)}\\z"`;
  }
  return `${quoteName(name)}=${BARE_VALUE.test(value) && !KEYWORD.test(value) ? value : quote(value)}`;
}

/**
 * @param {string} name
 * @param {'>'|'<='} operator
 * @param {number} bound
 * @param {string} [unit] as a reply gives it
 */
export function boundTerm(name, operator, bound, unit) {
  return `${quoteName(name)}${operator}${bound}${UNIT_SUFFIXES[unit] ?? ''}`;
}

/** @param {string} term */
export function negate(term) {
  return term.startsWith('not ') ? term.slice('not '.length) : `not ${term}`;
}

/**
 * @param {string} where
 * @param {string} term
 * @returns {string} a filter that needs both
 */
export function conjoin(where, term) {
  if (where.trim() === '' || where === term) return term;
  const isLoose = /\bor\b|\|\|/i.test(where) && !ENCLOSED.test(where);
  return `${isLoose ? `(${where})` : where} and ${term}`;
}

/**
 * @param {string} where
 * @returns {{text: string, first?: string, operator?: string, value?: string, depth: number}[]}
 */
function scan(where) {
  let depth = 0;
  return [...where.matchAll(TOKEN)].map(([text, first, operator, value]) => {
    depth += Number(text === '(') - Number(text === ')');
    return { text, first, operator: operator?.trim().toLowerCase(), value, depth };
  });
}

/** @param {string} text */
function unquote(text) {
  return /^["']/.test(text) ? text.slice(1, -1).replace(/\\(["'\\])/g, '$1') : text;
}

/**
 * What a filter looks for, leaving out what it negates.
 * @param {string} where
 * @returns {{names: string[], words: string[], values: string[]}}
 */
export function soughtBy(where) {
  const sought = { names: [], words: [], values: [] };
  let negatedAt = Infinity;
  for (const { text, first, operator, value, depth } of scan(where)) {
    if (/^(not|!)$/i.test(text)) {
      negatedAt = Math.min(negatedAt, depth);
    } else if (negatedAt !== Infinity) {
      if (depth <= negatedAt) negatedAt = Infinity;
    } else if (operator) {
      sought.names.push(unquote(first));
      if (['=', '==', ':'].includes(operator)) sought.values.push(...unquote(value).split('*'));
    } else if (first && !KEYWORD.test(first)) {
      sought.words.push(...unquote(first).split('*'));
    }
  }
  return sought;
}
