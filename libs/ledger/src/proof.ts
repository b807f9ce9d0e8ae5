import { hashChildren } from '#sha256';
import { isHash } from './entry.js';
import { isSeq } from './entry-shape.js';
import type { Range } from './ranges.js';

/** Descends from the root towards entry `seq` until `stop`, and returns the siblings passed, lowest first. */
function descend(seq: number, size: number, stop: (node: Range) => boolean): { node: Range; siblings: Range[] } {
  let node: Range = [1, size];
  const siblings: Range[] = [];
  while (!stop(node)) {
    const [from, to]: Range = node;
    let half = 1;
    while (half * 2 < to - from + 1) half *= 2;
    const left: Range = [from, from + half - 1];
    const right: Range = [from + half, to];
    siblings.unshift(seq <= left[1] ? right : left);
    node = seq <= left[1] ? left : right;
  }
  return { node, siblings };
}

/** The nodes of the RFC 9162 inclusion proof of entry `seq`, where `1 <= seq <= size`. */
export function inclusionNodes(seq: number, size: number): Range[] {
  return descend(seq, size, ([from, to]) => from === to).siblings;
}

/** The nodes of the RFC 9162 consistency proof between two sizes, where `1 <= from <= to`. */
export function consistencyNodes(from: number, to: number): Range[] {
  const { node, siblings } = descend(from, to, ([, end]) => end === from);
  return node[0] === 1 ? siblings : [node, ...siblings];
}

export interface InclusionClaim {
  seq: number;
  hash: string;
  size: number;
  root: string;
  proof: readonly string[];
}

/** Whether `hash` is entry `seq` of the tree with this size and root. The caller vouches for the root. */
export function verifyInclusion({ seq, hash, size, root, proof }: InclusionClaim): boolean {
  if (!isSeq(seq) || !isSeq(size) || seq > size || !isHash(hash) || !proof.every(isHash)) return false;
  const nodes = inclusionNodes(seq, size);
  if (nodes.length !== proof.length) return false;
  const climb = (below: string, sibling: string, step: number) =>
    (nodes[step] as Range)[0] > seq ? hashChildren(below, sibling) : hashChildren(sibling, below);
  return proof.reduce(climb, hash) === root;
}

export interface ConsistencyClaim {
  from: number;
  fromRoot: string;
  to: number;
  toRoot: string;
  proof: readonly string[];
}

/** Whether the tree of size `to` begins with the tree of size `from`. The caller vouches for both roots. */
export function verifyConsistency({ from, fromRoot, to, toRoot, proof }: ConsistencyClaim): boolean {
  if (!isSeq(from) || !isSeq(to) || from > to) return false;
  if (from === to) return proof.length === 0 && fromRoot === toRoot;

  const { node, siblings } = descend(from, to, ([, end]) => end === from);
  const [seed, ...path] = node[0] === 1 ? [fromRoot, ...proof] : proof;
  if (!isHash(seed) || path.length !== siblings.length || !path.every(isHash)) return false;
  let older = seed;
  let newer = seed;
  for (const [step, sibling] of path.entries()) {
    const isNew = (siblings[step] as Range)[0] > from;
    if (!isNew) older = hashChildren(sibling, older);
    newer = isNew ? hashChildren(newer, sibling) : hashChildren(sibling, newer);
  }
  return older === fromRoot && newer === toRoot;
}
