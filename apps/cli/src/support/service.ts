import { ServiceApi } from '#client/http';
import { readText } from './files.js';

/**
 * The service at TALLYSTICK_URL, with TALLYSTICK_TOKEN. Without a URL it is the one that `serve` would run here, and
 * only then may the operator token of this machine stand in, so that the token never goes to another host.
 */
export async function connectToService(): Promise<ServiceApi> {
  const url = process.env.TALLYSTICK_URL?.trim();
  const token = process.env.TALLYSTICK_TOKEN?.trim();
  const noToken = new Error('Set TALLYSTICK_TOKEN to an API key or the operator token.');
  if (url && token) return new ServiceApi({ url, token });
  if (url) throw noToken;

  const { Settings } = await import('#server/settings');
  const { host, port, operatorToken, operatorTokenFile } = new Settings(process.env);
  const local = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  const found = token || operatorToken || (await readText(operatorTokenFile).catch(() => undefined));
  if (!found) throw noToken;
  return new ServiceApi({ url: `http://${local}:${port}`, token: found });
}
