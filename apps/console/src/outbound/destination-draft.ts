export type DestinationDraft = Partial<
  Record<'type' | 'url' | 'secret' | 'headers' | 'token' | 'index' | 'source' | 'sourcetype', string>
>;

function parseHeaders(text: string): Record<string, string> {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  const headers = lines.map((line): [string, string] => {
    const [, name, value] = /^\s*([^:\s]+)\s*:(.+)$/.exec(line) ?? [];
    if (!name || !value) throw new Error('Write each header on a line of its own, as "Name: value".');
    return [name, value];
  });
  if (new Set(headers.map(([name]) => name.toLowerCase())).size < headers.length) {
    throw new Error('Give each header once.');
  }
  return Object.fromEntries(headers);
}

/** Only what belongs to the chosen type is sent. */
export function toDestination(draft: DestinationDraft): object {
  const { type, url, secret, headers, token, index, source, sourcetype } = draft;
  const members =
    type === 'splunk' ? { token, index, source, sourcetype } : { secret, headers: headers && parseHeaders(headers) };
  return Object.fromEntries(Object.entries({ type, url, ...members }).filter(([, value]) => value));
}
