import { expect, test } from 'vitest';
import { BatchWork } from './batch-work.js';

const SIZE = 200_000;
const CHEAP = { targets: 1, bytes: SIZE, steps: 50_000 };
const SLOW = { targets: 1, bytes: 300, steps: 20_000_000 };
const SWELLING = { targets: 1, bytes: 2_400_000, steps: 6_000_000 };
const times = (count, event) => Array(count).fill(event);

/** How many of the events were tried, and why the batch was refused. */
function refusalOf(events) {
  const work = new BatchWork();
  for (const [index, event] of events.entries()) {
    try {
      work.add({ ...event, characters: SIZE }, SIZE * (events.length - index - 1));
    } catch (error) {
      return [index + 1, error.message];
    }
  }
}

test.each([
  ['slow events', times(45, SLOW), 2, 'at its pace come to more than 400 million steps'],
  ['events that swell', times(10, SWELLING), 4, 'at its pace come to more than 20 MiB'],
  ['slow events after cheap ones', [...times(20, CHEAP), ...times(25, SLOW)], 23, '400 million steps'],
  ['slow events between cheap ones', times(25, [CHEAP, SLOW]).flat(), 4, '400 million steps'],
  [
    'slow and quick stretches in turn',
    times(15, [...times(4, CHEAP), { ...SLOW, steps: 10_000_000 }, SLOW]).flat(),
    11,
    '400 million steps',
  ],
  ['targets, which take no steps', times(45, { ...CHEAP, targets: 40_000 }), 3, 'comes to more than 100,000 targets'],
])('a batch of %s is refused without the rest being tried', (_, events, tried, reason) => {
  expect(refusalOf(events)).toEqual([tried, expect.stringContaining(reason)]);
});

test.each([
  ['one event beyond every limit', [{ targets: 1e6, bytes: 1e8, steps: 1e9 }]],
  ['as many slow events as the limit allows', times(20, SLOW)],
  ['a slow event before cheap ones', [SLOW, ...times(44, CHEAP)]],
  ['slow events far apart', times(4, [SLOW, ...times(10, CHEAP)]).flat()],
  ['events that swell for under two stretches, before cheap ones', [...times(3, SWELLING), ...times(40, CHEAP)]],
  ['slow events at the end', [...times(35, CHEAP), ...times(10, SLOW)]],
])('a batch of %s is taken', (_, events) => {
  expect(refusalOf(events)).toBeUndefined();
});
