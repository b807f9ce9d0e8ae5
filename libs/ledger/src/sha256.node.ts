import { createHash, hash } from 'node:crypto';

/** SHA-256 of the text's UTF-8, in hex. */
export function sha256(text: string): string {
  return hash('sha256', text);
}

const node = Buffer.alloc(65, 1);

/** The RFC 6962 inner node over two hashes, each of which must be 64 hex digits. */
export function hashChildren(left: string, right: string): string {
  if (node.write(left, 1, 32, 'hex') + node.write(right, 33, 32, 'hex') !== 64) throw new TypeError('Not a hash');
  return hash('sha256', node);
}

export function createSha256(): { update(text: string): void; hex(): string } {
  const state = createHash('sha256');
  return { update: (text) => void state.update(text), hex: () => state.digest('hex') };
}
