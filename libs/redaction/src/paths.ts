import type { Rule } from './policy.js';

/** A path rule, and how many of its segments have been matched on the way down. */
export interface PathState {
  rule: Rule;
  segments: readonly string[];
  matched: number;
}

export function startPaths(rules: readonly Rule[]): PathState[] {
  return rules.flatMap((rule) =>
    rule.path === undefined ? [] : [{ rule, segments: rule.path.split('.'), matched: 0 }],
  );
}

function stepInto(next: PathState[], state: PathState, segment: string): void {
  const reach = (matched: number) => {
    if (!next.some((other) => other.rule === state.rule && other.matched === matched)) next.push({ ...state, matched });
  };
  const wanted = state.segments[state.matched];
  if (wanted === '**') {
    reach(state.matched);
    if (state.matched === state.segments.length - 1) reach(state.matched + 1);
    else stepInto(next, { ...state, matched: state.matched + 1 }, segment);
  } else if (wanted === '*' || wanted === segment) {
    reach(state.matched + 1);
  }
}

/** The states after descending through one segment. */
export function stepPaths(states: readonly PathState[], segment: string): PathState[] {
  const next: PathState[] = [];
  for (const state of states) stepInto(next, state, segment);
  return next;
}

/** The states for an array's item. A path may name the index, use `*` for it, or leave it out. */
export function stepIntoItem(states: readonly PathState[], index: number): PathState[] {
  const next = states.filter((state) => state.matched < state.segments.length);
  for (const state of states) stepInto(next, state, String(index));
  return next;
}

function specificity({ segments }: PathState): number {
  return segments.filter((segment) => !segment.startsWith('*')).length;
}

/** The rule whose whole path has been matched: of several, the one with most literal segments, then the first. */
export function matchedRule(states: readonly PathState[]): Rule | undefined {
  let best: PathState | undefined;
  for (const state of states) {
    if (state.matched === state.segments.length && (!best || specificity(state) > specificity(best))) best = state;
  }
  return best?.rule;
}
