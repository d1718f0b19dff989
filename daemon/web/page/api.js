// Requests to the daemon, and the curl commands that make the same ones.
import { parseReply } from './json.js';

// A browser may deny the page its storage. The token then lasts until the page is left.
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

let token = withStorage((storage) => storage.getItem('token')) ?? '';

export function hasToken() {
  return token !== '';
}

export function setToken(value) {
  token = value;
  withStorage((storage) => storage.setItem('token', value));
}

// Relative to the page, so that a proxy may serve it under any path.
function address(path) {
  return new URL(path, location.origin + location.pathname).href;
}

export function samplerPath(name, op, fields = {}) {
  const query = String(new URLSearchParams(fields)).replaceAll('%2F', '/');
  return `v1/samplers/${name}/${op}${query && '?'}${query}`;
}

// Never throws: any failure comes back in the form of the daemon's own errors.
export async function get(path, signal) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  let response;
  try {
    response = await fetch(address(path), { headers, signal });
    const reply = parseReply(await response.text());
    if (typeof reply.ok !== 'boolean') throw new TypeError('not a reply');
    return reply;
  } catch {
    const message = response
      ? `the reply, with HTTP status ${response.status}, could not be read`
      : 'the daemon does not answer';
    return { ok: false, error: 'unreachable', message };
  }
}

export function curlCommand(path, ...options) {
  const url = address(path);
  if (url.includes('[')) options.unshift('-g'); // or curl takes an IPv6 address for a range
  if (token) options.push('-H "Authorization: Bearer $RIFFLE_TOKEN"');
  return ['curl', ...options, `'${url.replaceAll("'", "'\\''")}'`].join(' ');
}
