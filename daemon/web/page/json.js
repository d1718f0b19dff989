// Reads replies and items. JSON.parse would round large numbers, and rewrite the items.

/** @typedef {{path: string[], value: string}} Member */

const BARE_TOKEN = /[^\s,:\]}]+/y;
const LARGE_INTEGER = /^\d{16,}$/;
const MOST_DEPTH = 8;

class Reader {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
    this.at = 0;
  }

  /** The first character of the next token. Separators say nothing that brackets do not. */
  peek() {
    while (' \t\r\n,:'.includes(this.text[this.at])) this.at++;
    if (this.at >= this.text.length) throw new SyntaxError('the reply is cut short');
    return this.text[this.at];
  }

  scalarText() {
    const start = this.at;
    if (this.text[start] === '"') {
      do this.at += this.text[this.at] === '\\' ? 2 : 1;
      while (this.at < this.text.length && this.text[this.at] !== '"');
      this.at++;
    } else {
      BARE_TOKEN.lastIndex = start;
      if (!BARE_TOKEN.test(this.text)) throw new SyntaxError('the reply is not JSON');
      this.at = BARE_TOKEN.lastIndex;
    }
    return this.text.slice(start, this.at);
  }

  /** @param {() => any} readElement */
  array(readElement) {
    const elements = [];
    for (this.at++; this.peek() !== ']';) elements.push(readElement());
    this.at++;
    return elements;
  }

  object() {
    const members = Object.create(null);
    for (this.at++; this.peek() !== '}';) {
      const name = this.value();
      const holdsItems = name === 'items' && this.peek() === '[';
      members[name] = holdsItems ? this.array(() => this.item()) : this.value();
    }
    this.at++;
    return members;
  }

  item() {
    if (this.peek() === '"') return this.value();
    const start = this.at;
    let depth = 0;
    do {
      const step = { '[': 1, '{': 1, ']': -1, '}': -1 }[this.peek()] ?? 0;
      depth += step;
      if (step === 0) this.scalarText();
      else this.at++;
    } while (depth > 0);
    return this.text.slice(start, this.at);
  }

  /**
   * @param {string[]} path
   * @returns {Generator<Member>}
   */
  * members(path) {
    if (this.peek() !== '{' || path.length === MOST_DEPTH) {
      yield { path, value: this.item() };
      return;
    }
    for (this.at++; this.peek() !== '}';) yield* this.members([...path, this.value()]);
    this.at++;
  }

  value() {
    if (this.peek() === '{') return this.object();
    if (this.peek() === '[') return this.array(() => this.value());
    const token = this.scalarText();
    return LARGE_INTEGER.test(token) ? BigInt(token) : JSON.parse(token);
  }
}

/**
 * A large integer becomes a BigInt. An item becomes text: a string's content, or else its JSON.
 * @param {string} text
 */
export function parseReply(text) {
  return new Reader(text).value();
}

/**
 * @param {string} text
 * @returns {Member[]} the innermost members of a JSON object; none for any other text
 */
export function membersOf(text) {
  if (!text.startsWith('{')) return [];
  try {
    JSON.parse(text); // the reader forgives too much to be the judge
  } catch {
    return [];
  }
  return [...new Reader(text).members([])];
}
