// The question outside the page: as commands for a POSIX shell, and as a file of CSV.
import { address, askForDocument, hasToken } from './api.js';
import { byId, html, setText } from './dom.js';
import { showNotes } from './notes.js';

/** @import { Request } from './api.js' */

const DEFAULT_SERVERS = ['127.0.0.1:7433', 'localhost:7433'];
const SWITCHES = { scope: '--fleet', replace: '--replace', per_key: '--per-key', allow_partial: '--allow-partial' };
const CSV_SEARCH_LIMIT = 10000;
const FEEDBACK_MS = 1500;

/** @type {Request} */
let shown;

/** @param {string} word */
function shellQuote(word) {
  return /^[\w@%+:,./-][\w@%+:,./=-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * The token is named by its variable, and never shown.
 * @param {string} path
 * @param {...string} options
 */
export function curlCommand(path, ...options) {
  const url = address(path);
  const words = ['curl', ...(url.includes('[') ? ['-g'] : []), url, ...options]; // [::1] is no range
  return words.map(shellQuote).join(' ') + (hasToken() ? ' -H "Authorization: Bearer $RIFFLE_TOKEN"' : '');
}

/**
 * @param {Request} request
 * @param {[string, string][]} fields
 */
function riffleCommand({ name, op }, fields) {
  const isSecure = location.protocol === 'https:';
  const server = `${isSecure ? 'tls:' : ''}${location.hostname}:${location.port || (isSecure ? 443 : 80)}`;
  const options = fields.flatMap(([field, value]) =>
    SWITCHES[field] ?? [`${field.length === 1 ? '-' : '--'}${field.replaceAll('_', '-')}`, value]);
  if (!DEFAULT_SERVERS.includes(server)) options.push('-s', server);
  const words = name.startsWith('-') ? [...options, '--', name] : [name, ...options];
  return ['riffle', op, ...words].map(shellQuote).join(' ');
}

/** @param {Request} request */
export function showCommands(request) {
  shown = request;
  const fields = Object.entries(request.fields).filter(([, value]) => value !== '');
  const data = fields.flatMap(([field, value]) => ['--data-urlencode', `${field}=${value}`]);
  setText(byId('riffle'), riffleCommand(request, fields));
  setText(byId('curl'), curlCommand(`v1/samplers/${request.name}/${request.op}`, '-G', ...data));
}

async function download() {
  const { name, op, fields } = shown;
  const limit = op === 'search' && { limit: Math.max(Number(fields.limit), CSV_SEARCH_LIMIT) };
  const reply = await askForDocument({ name, op, fields: { ...fields, ...limit, output: 'csv' } });
  showNotes('download', reply.ok ? { hint: reply.hint && `in the file, ${reply.hint}` } : reply);
  if (!reply.ok) return;
  const href = URL.createObjectURL(reply.blob);
  html('a', { href, download: `${name}-${op}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000); // the browser reads it in its own time
}

/**
 * The clipboard is open only to secure pages. Elsewhere the text is left selected.
 * @param {Element} command
 */
function enableCopy(command) {
  const [code, copy] = command.children;
  copy.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      copy.textContent = 'Copied';
    } catch {
      getSelection().selectAllChildren(code);
      copy.textContent = 'Selected';
    }
    setTimeout(() => { copy.textContent = 'Copy'; }, FEEDBACK_MS);
  });
}

export function watchCommands() {
  document.querySelectorAll('.command').forEach(enableCopy);
  byId('csv').addEventListener('click', download);
}
