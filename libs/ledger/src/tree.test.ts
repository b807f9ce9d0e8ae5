import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { consistencyNodes, inclusionNodes, verifyConsistency, verifyInclusion } from './proof.js';
import { rootFromTiles, slotOf, tilesFor } from './tiles.js';
import { Frontier, isSubtree, subtreesOf } from './tree.js';

const SIZE = 1100;
const sha = (hex) => createHash('sha256').update(hex, 'hex').digest('hex');
const leaves = Array.from({ length: SIZE }, (_, n) => sha(n.toString(16).padStart(8, '0')));

// The recursive definitions of RFC 9162, section 2.1.
const split = (n) => 2 ** Math.ceil(Math.log2(n) - 1);
const root = (list) => {
  const k = split(list.length);
  return list.length === 1 ? list[0] : sha(`01${root(list.slice(0, k))}${root(list.slice(k))}`);
};
const path = (m, list) => {
  const k = split(list.length);
  if (list.length === 1) return [];
  return m < k
    ? [...path(m, list.slice(0, k)), root(list.slice(k))]
    : [...path(m - k, list.slice(k)), root(list.slice(0, k))];
};
const subproof = (m, list, whole) => {
  const k = split(list.length);
  if (m === list.length) return whole ? [] : [root(list)];
  return m <= k
    ? [...subproof(m, list.slice(0, k), whole), root(list.slice(k))]
    : [...subproof(m - k, list.slice(k), false), root(list.slice(0, k))];
};

const tiles = new Map();
const frontier = new Frontier();
const roots = leaves.map((leaf) => {
  frontier.push(leaf, 1, (from, to, hash) => {
    const slot = slotOf(from, to);
    if (slot) tiles.set(`${slot.level}/${slot.index}`, (tiles.get(`${slot.level}/${slot.index}`) ?? '') + hash);
  });
  return frontier.root();
});

/** Reads only the tiles that `tilesFor` names. */
function fromTiles(ranges) {
  const named = new Set(tilesFor(ranges).map(({ level, index }) => `${level}/${index}`));
  const lookup = ({ level, index }) => (named.has(`${level}/${index}`) ? tiles.get(`${level}/${index}`) : undefined);
  return ranges.map((range) => rootFromTiles(range, lookup));
}

const ordered = (max) =>
  fc.tuple(fc.integer({ min: 1, max }), fc.integer({ min: 1, max })).map((pair) => pair.sort((a, b) => a - b));
const pairs = fc.oneof(ordered(9), ordered(70), ordered(SIZE));
const corruptions = (proof) => [
  [...proof, leaves[0]],
  ...proof.flatMap((hash, at) => [proof.with(at, sha(hash)), proof.toSpliced(at, 1), proof.with(at, `${hash}00`)]),
];

test('inclusion proofs from tiles are those of the definition, and any change to one fails', () => {
  fc.assert(
    fc.property(pairs, ([seq, size]) => {
      const claim = {
        seq,
        size,
        hash: leaves[seq - 1],
        root: roots[size - 1],
        proof: fromTiles(inclusionNodes(seq, size)),
      };
      expect(claim.root).toBe(root(leaves.slice(0, size)));
      expect(claim.proof).toEqual(path(seq - 1, leaves.slice(0, size)));
      expect(verifyInclusion(claim)).toBe(true);
      for (const proof of corruptions(claim.proof)) expect(verifyInclusion({ ...claim, proof })).toBe(false);
      expect(verifyInclusion({ ...claim, seq: seq + 1 })).toBe(false);
    }),
  );
});

test('consistency proofs from tiles are those of the definition, and any change to one fails', () => {
  fc.assert(
    fc.property(pairs, ([from, to]) => {
      const claim = {
        from,
        to,
        fromRoot: roots[from - 1],
        toRoot: roots[to - 1],
        proof: fromTiles(consistencyNodes(from, to)),
      };
      expect(claim.proof).toEqual(subproof(from, leaves.slice(0, to), true));
      expect(verifyConsistency(claim)).toBe(true);
      for (const proof of corruptions(claim.proof)) expect(verifyConsistency({ ...claim, proof })).toBe(false);
      expect(verifyConsistency({ ...claim, fromRoot: sha(claim.fromRoot) })).toBe(false);
    }),
  );
});

test('spans cut at any pins fold to the same root', () => {
  fc.assert(
    fc.property(pairs, ([pin, size]) => {
      const subtrees = subtreesOf(1, size, [pin]);
      const tree = new Frontier();
      fromTiles(subtrees).forEach((hash, at) => tree.push(hash, subtrees[at][1] - subtrees[at][0] + 1));
      expect(subtrees.every((subtree) => isSubtree(...subtree))).toBe(true);
      expect(subtrees.map(([, to]) => to)).toContain(pin);
      expect(tree.root()).toBe(roots[size - 1]);
    }),
  );
});

test('a proof reads at most two tiles a level, at sizes past 32 bits too', () => {
  fc.assert(
    fc.property(ordered(2 ** 40), ([seq, size]) => {
      const levels = Math.floor(Math.log2(size) / 5) + 1;
      expect(tilesFor(inclusionNodes(seq, size)).length).toBeLessThanOrEqual(2 * levels);
      expect(tilesFor(consistencyNodes(seq, size)).length).toBeLessThanOrEqual(2 * levels);
    }),
  );
});
