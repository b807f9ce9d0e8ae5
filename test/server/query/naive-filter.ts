// What each filter means, written without a thought for speed and with none of the service's code.

const SEVERITIES = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'unknown'];

function leaves(value, path = []) {
  if (Array.isArray(value)) return value.flatMap((item) => leaves(item, path));
  if (value === null || value === undefined) return [];
  if (typeof value !== 'object') return [{ path: path.join('.'), value }];
  return Object.entries(value).flatMap(([name, member]) => leaves(member, [...path, name]));
}

const PATHS = {
  actor: 'actor.id',
  target: 'targets.id',
  tag: 'tags',
  requestId: 'context.requestId',
  traceId: 'context.traceId',
};

const flatten = (text) => text.replace(/[İı]/g, 'i').toUpperCase().normalize('NFC');
const known = new WeakMap();

function leavesOf(event) {
  if (!known.has(event)) {
    const texts = (leaf) => ({ ...leaf, text: String(leaf.value), flat: flatten(String(leaf.value)) });
    known.set(event, leaves(event).map(texts));
  }
  return known.get(event);
}

export const valuesAt = (event, name) =>
  leavesOf(event)
    .filter(({ path }) => path === (PATHS[name] ?? name))
    .map(({ text }) => text);

function meets(event, name, wanted) {
  if (name === 'from') return event.occurredAt >= wanted;
  if (name === 'to') return event.occurredAt < wanted;
  if (name === 'severity') return SEVERITIES.indexOf(event.severity) >= SEVERITIES.indexOf(wanted);
  if (name === 'action' && wanted.endsWith('*')) return event.action.startsWith(wanted.slice(0, -1));
  if (name !== 'q') return valuesAt(event, name).includes(wanted);
  const text = flatten(wanted);
  return leavesOf(event).some(({ value, flat }) => typeof value !== 'boolean' && flat.includes(text));
}

/** `pairs` are query parameters, as `[name, value]`. */
export function matchesNaively(event, pairs) {
  return [...new Set(pairs.map(([name]) => name))].every((name) => {
    const field = name.replace(/^not\./, '');
    const isMet = pairs.some(([other, wanted]) => other === name && meets(event, field, wanted));
    return isMet !== name.startsWith('not.');
  });
}
