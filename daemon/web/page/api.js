// Requests to the daemon, and the token that they carry.
import { parseReply } from './json.js';

/** @typedef {{name: string, op: string, fields: Record<string, string>}} Request */
/** @typedef {Record<string, any>} Reply As in docs/protocol.md. A large count is a BigInt. */
/** @typedef {{estimate: ?number, low: ?number, high: ?number}} Interval */

/**
 * A browser may deny the page its storage. The token then lasts until the page is left.
 * @param {(storage: Storage) => any} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

let token = withStorage((storage) => storage.getItem('token')) ?? '';

/** @returns {boolean} */
export function hasToken() {
  return token !== '';
}

/** @param {string} value */
export function setToken(value) {
  token = value;
  withStorage((storage) => storage.setItem('token', value));
}

/**
 * Relative to the page, so that a proxy may serve it under any path.
 * @param {string} path
 */
export function address(path) {
  return new URL(path, location.origin + location.pathname).href;
}

/** @param {Request} request */
function pathOf({ name, op, fields }) {
  return `v1/samplers/${name}/${op}?${new URLSearchParams(fields)}`;
}

/**
 * @param {Response} response
 * @returns {Promise<Reply>}
 */
async function readReply(response) {
  const reply = parseReply(await response.text());
  if (typeof reply.ok !== 'boolean') throw new TypeError('not a reply');
  return reply;
}

/**
 * Never throws: any failure comes back in the form of the daemon's own errors.
 * @param {string} path
 * @param {AbortSignal} [signal]
 * @param {(response: Response) => Promise<Reply>} [read]
 * @returns {Promise<Reply>}
 */
export async function get(path, signal, read = readReply) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  let response;
  try {
    response = await fetch(address(path), { headers, signal });
    return await read(response);
  } catch {
    const message = response
      ? `the reply, with HTTP status ${response.status}, could not be read`
      : 'the daemon does not answer';
    return { ok: false, error: 'unreachable', message };
  }
}

/**
 * Throws only if it was aborted, so a stale reply never reaches the caller.
 * @param {Request} request
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
export async function ask(request, signal) {
  const reply = await get(pathOf(request), signal);
  signal.throwIfAborted();
  return reply;
}

/**
 * @param {Request} request with an `output`
 * @returns {Promise<Reply>} a refusal, or `blob` and any `hint`
 */
export function askForDocument(request) {
  return get(pathOf(request), undefined, async (response) => (response.ok
    ? { ok: true, blob: await response.blob(), hint: response.headers.get('Riffle-Caution') }
    : readReply(response)));
}
