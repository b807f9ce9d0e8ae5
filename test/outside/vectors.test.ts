import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { canonicalize, Frontier, verifyConsistency, verifyInclusion } from '#ledger';
import { tallystick } from '../support/processes.js';
import { dataPath, listData, readData } from './data.js';

const hex = (base64) => Buffer.from(base64 ?? '', 'base64').toString('hex');
const probes = (name) => JSON.parse(readData('merkle', name)).map(({ file, probe }) => [file, probe]);

test.each(listData('jcs/input'))('RFC 8785: %s', (name) => {
  expect(canonicalize(JSON.parse(readData('jcs/input', name)))).toBe(readData('jcs/output', name));
});

test('RFC 6962 roots', () => {
  const { leaves, rootsByTreeSize } = JSON.parse(readData('merkle/rfc6962-leaves-roots.json'));
  const tree = new Frontier();
  const roots = leaves.map((leaf) => {
    tree.push(createHash('sha256').update(`00${leaf}`, 'hex').digest('hex'));
    return tree.root();
  });
  expect(roots).toEqual(rootsByTreeSize.slice(1));
});

test.each(probes('inclusion.json'))('%s', (_file, { leafIdx, treeSize, root, leafHash, proof, wantErr }) => {
  const claim = {
    seq: leafIdx + 1,
    size: treeSize,
    root: hex(root),
    hash: hex(leafHash),
    proof: (proof ?? []).map(hex),
  };
  expect(verifyInclusion(claim)).toBe(!wantErr);
});

test.each(probes('consistency.json'))('%s', (_file, { size1, size2, root1, root2, proof, wantErr }) => {
  const claim = { from: size1, to: size2, fromRoot: hex(root1), toRoot: hex(root2), proof: (proof ?? []).map(hex) };
  expect(verifyConsistency(claim)).toBe(!wantErr);
});

test.each(JSON.parse(readData('bundles/expected.json')))(
  'the command judges $file',
  async ({ file, checkpoint, intact }) => {
    const saved = checkpoint ? ['--checkpoint', dataPath('bundles', checkpoint)] : [];
    const { code, stdout } = await tallystick([
      'verify',
      dataPath('bundles', file),
      '--keys',
      dataPath('bundles/jwks.json'),
      ...saved,
    ]);
    expect([code, stdout.split('\n')[0]]).toEqual(intact ? [0, 'INTACT'] : [1, 'NOT INTACT']);
  },
);
