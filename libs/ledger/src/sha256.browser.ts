// The same contract as sha256.node.ts. Web Crypto cannot serve: it is asynchronous and has no running digest.
import { sha256 as digest } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';

export function sha256(text: string): string {
  return bytesToHex(digest(utf8ToBytes(text)));
}

export function hashChildren(left: string, right: string): string {
  return bytesToHex(digest(hexToBytes(`01${left}${right}`)));
}

export function createSha256(): { update(text: string): void; hex(): string } {
  const state = digest.create();
  return { update: (text) => void state.update(utf8ToBytes(text)), hex: () => bytesToHex(state.digest()) };
}
