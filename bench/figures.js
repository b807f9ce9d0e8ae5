export function quantile(values, share) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))];
}

export const median = (values) => quantile(values, 0.5);

export async function timed(work) {
  const started = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - started) / 1000 };
}

/** Runs each contender once a round, each round starting with a different one, and returns each one's figures. */
export async function takeTurns(rounds, contenders) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      samples[name].push(await contenders[name]());
    }
  }
  return samples;
}

/** The same, as medians. */
export async function alternate(rounds, contenders) {
  const samples = Object.entries(await takeTurns(rounds, contenders));
  return Object.fromEntries(samples.map(([name, figures]) => [name, median(figures)]));
}

/** The median of the rounds' own ratios. A host whose speed drifts moves it less than it moves a ratio of medians. */
export const ratioByRound = (ours, theirs) => median(ours.map((figure, round) => figure / theirs[round]));

const format = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

/** Prints a row of the report. A target that is missed makes the run exit with 1. */
export function report(work, figures, { ratio, atLeast, atMost } = {}) {
  const met = atLeast === undefined ? ratio <= atMost : ratio >= atLeast;
  const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  const hasTarget = atLeast !== undefined || atMost !== undefined;
  if (hasTarget && !met) process.exitCode = 1;
  const shown = Object.entries(figures).map(([label, value]) => label.replace('#', format(value)));
  console.log(
    `| ${[work, shown.join('; '), ratio?.toFixed(2) ?? '', hasTarget ? `${target}${met ? '' : ': MISSED'}` : ''].join(' | ')} |`,
  );
}
