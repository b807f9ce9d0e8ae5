import { applyAction, type Hasher, type Scalar } from './actions.js';
import { mapItems, mapMembers, mapNames } from './copy-on-write.js';
import { hasShadowedMembers, isMarkedNumber, parseEmbedded, stringifyEmbedded, unmark } from './embedded-json.js';
import { matchedRule, type PathState, startPaths, stepIntoItem, stepPaths } from './paths.js';
import type { Pattern } from './patterns.js';
import { isObject, type Json, type JsonObject, type Policy, REDACTED, type Rule } from './policy.js';
import { defaultRule, type Sensitivity, sensitivityOf, squash } from './secret-names.js';
import { hideSecretsInText } from './secrets-in-text.js';

export interface RedactorTools {
  /** Without it, `hash` rules replace. */
  hash?: Hasher;
  /** Needed for `pattern` rules. It is passed in so that users of the defaults alone need not load RE2. */
  compilePattern?: (source: string) => Pattern;
}

/** The members of an event that rules reach. The rest are its identity, its time, fixed words and its warrant. */
export const REDACTABLE_MEMBERS = ['service', 'tags', 'actor', 'targets', 'message', 'changes', 'context', 'metadata'];

const MAX_DEPTH = 128;
const MAX_REMEMBERED_NAMES = 10_000;

interface Name {
  segments: string[];
  keyRule: Rule | undefined;
  sensitivity: Sensitivity | undefined;
  /** A name is text too, and may itself be a secret. */
  redacted: string;
}

interface Place {
  paths: readonly PathState[];
  /** The rule that picked an enclosing value and applies to each scalar in it. */
  inherited: Rule | undefined;
  depth: number;
  inChanges: boolean;
}

const isChange = (value: Json): value is JsonObject =>
  isObject(value) && Object.keys(value).every((name) => /^(?:from|to|old|new|before|after)$/.test(name));

/** `{ "name": "Authorization", "value": ... }` is how many logs write a header or a parameter. */
function labelOf(object: JsonObject): string | undefined {
  if (object.value === undefined && object.Value === undefined) return undefined;
  const label = object.name ?? object.Name ?? object.key ?? object.Key;
  return typeof label === 'string' ? label : undefined;
}

/** Applies one policy. It never changes its input, and returns the same object where nothing in it was redacted. */
export class Redactor {
  private readonly root: Place;
  private readonly keyRules = new Map<string, Rule>();
  private readonly patterns: { rule: Rule; pattern: Pattern }[] = [];
  private readonly names = new Map<string, Name>();

  constructor(
    private readonly policy: Policy,
    private readonly tools: RedactorTools = {},
  ) {
    this.root = { paths: startPaths(policy.rules), inherited: undefined, depth: 0, inChanges: false };
    for (const rule of policy.rules) {
      if (rule.key !== undefined && !this.keyRules.has(squash(rule.key))) this.keyRules.set(squash(rule.key), rule);
      if (rule.pattern === undefined) continue;
      if (!tools.compilePattern) throw new TypeError('A policy with pattern rules needs compilePattern');
      this.patterns.push({ rule, pattern: tools.compilePattern(rule.pattern) });
    }
  }

  /** Redacts any JSON value. Paths begin at its own members. */
  redact(value: Json): Json {
    return this.visit(value, this.root);
  }

  /** Redacts an event. Its members keep their shape: `actor` stays an object and `targets` a list of them. */
  redactEvent<T extends object>(event: T): T {
    return mapMembers(event as JsonObject, (value, member) => {
      if (!REDACTABLE_MEMBERS.includes(member)) return value;
      const paths = stepPaths(this.root.paths, member);
      const rule = matchedRule(paths) ?? this.keyRules.get(member);
      if (rule?.action === 'remove') return undefined;
      const place = { paths, inherited: rule, depth: 1, inChanges: member === 'changes' };
      if (member !== 'targets' || !Array.isArray(value)) return this.visit(value, place);
      return mapItems(value, (target, index) => {
        const targetPaths = stepIntoItem(paths, index);
        const inherited = matchedRule(targetPaths) ?? rule;
        return inherited?.action === 'remove'
          ? undefined
          : this.visit(target, { ...place, paths: targetPaths, inherited });
      });
    }) as T;
  }

  private visit(value: Json, place: Place): Json {
    if (value === null) return value;
    if (typeof value !== 'object') return this.visitScalar(value, place);
    if (place.depth > MAX_DEPTH) return REDACTED;
    if (Array.isArray(value)) {
      return mapItems(value, (item, index) => {
        const paths = place.paths.length > 0 ? stepIntoItem(place.paths, index) : place.paths;
        return this.descend(item, matchedRule(paths), paths, place);
      });
    }
    return this.visitObject(value, place);
  }

  private visitObject(object: JsonObject, place: Place): JsonObject {
    const label = labelOf(object);
    let secretNames = 0;
    const redacted = mapMembers(object, (value, member) => {
      const name = this.describe(member);
      if (name.redacted !== member) secretNames++;
      return this.visitMember(
        value,
        name,
        label !== undefined && /^value$/i.test(member) ? this.describe(label) : name,
        place,
      );
    });
    return secretNames > 0 ? mapNames(redacted, (member) => this.describe(member).redacted) : redacted;
  }

  /** Paths go by the member's `name`, and keys and defaults by its `label`. */
  private visitMember(value: Json, name: Name, label: Name, place: Place): Json | undefined {
    let { paths } = place;
    let rule: Rule | undefined;
    if (paths.length > 0) {
      for (const segment of name.segments) {
        paths = stepPaths(paths, segment);
        rule = matchedRule(paths) ?? rule;
      }
    }
    const { keyRule, sensitivity } = label;
    const pathDecided = place.inherited?.path !== undefined && place.inherited.action !== 'truncate';
    if (!pathDecided) rule ??= keyRule;
    const secrecy = place.inherited?.action === 'keep' ? undefined : sensitivity;
    if (!rule && !secrecy) return this.descend(value, undefined, paths, place);

    const redact = (held: Json, heldPaths: readonly PathState[]) =>
      this.descend(held, rule ?? (secrecy && defaultRule(secrecy, held)), heldPaths, place);
    const showsChange = place.inChanges && rule?.action !== 'remove' && isChange(value);
    if (!showsChange) return redact(value, paths);
    return mapMembers(value, (side, sideName) => redact(side, stepPaths(paths, sideName)));
  }

  private descend(value: Json, rule: Rule | undefined, paths: readonly PathState[], parent: Place): Json | undefined {
    if (rule?.action === 'remove') return undefined;
    if (rule?.action === 'replace' && value !== null) return REDACTED;
    const { inherited, depth, inChanges } = parent;
    if (!rule && typeof value !== 'object' && paths === parent.paths) return this.visitScalar(value, parent);
    return this.visit(value, { paths, inherited: rule ?? inherited, depth: depth + 1, inChanges });
  }

  private visitScalar(value: Scalar, place: Place): Scalar {
    const rule = place.inherited;
    if (!rule) return typeof value === 'string' ? this.visitText(value, place) : value;
    if (rule.action === 'keep' || typeof value !== 'string') return applyAction(rule, value, this.tools.hash);
    // Truncating keeps the start of a text, which must not be a way for a secret to get in.
    const text = rule.action === 'truncate' ? this.visitText(value, { ...place, inherited: undefined }) : value;
    return applyAction(rule, unmark(text), this.tools.hash);
  }

  private visitText(text: string, place: Place): string {
    const embedded = parseEmbedded(text);
    if (embedded === undefined) return isMarkedNumber(text) ? text : this.redactText(text);
    const redacted = this.visit(embedded, { ...place, depth: place.depth + 1 });
    return redacted === embedded && !hasShadowedMembers(text, embedded) ? text : stringifyEmbedded(redacted);
  }

  private redactText(text: string): string {
    for (const { rule, pattern } of this.patterns) {
      text = pattern(text, (match) => String(applyAction(rule, match, this.tools.hash))).toWellFormed();
    }
    return this.policy.defaults ? hideSecretsInText(text) : text;
  }

  private describe(name: string): Name {
    const known = this.names.get(name);
    if (known) return known;
    const segments = name.split('.');
    const keyRule = [name, ...segments.toReversed()].map((key) => this.keyRules.get(squash(key))).find(Boolean);
    const sensitivity = this.policy.defaults ? sensitivityOf(name) : undefined;
    const described = { segments, keyRule, sensitivity, redacted: this.redactText(name) };
    if (this.names.size >= MAX_REMEMBERED_NAMES) this.names.clear();
    if (name.length <= 100) this.names.set(name, described);
    return described;
  }
}
