import { applyAction, type Hasher, type Scalar } from './actions.js';
import { mapItems, mapMembers, mapNames } from './copy-on-write.js';
import { isBareNumber } from './defaults/card-numbers.js';
import { hideInArguments, holdsPairs, pairedName } from './defaults/lists.js';
import {
  defaultRule,
  isCodeOf,
  isOtherMember,
  isOtherNumber,
  judgeWithin,
  type SiblingJudge,
} from './defaults/members.js';
import { namesOtherNumber } from './defaults/other-numbers.js';
import { hideSecretsInText } from './defaults/secrets-in-text.js';
import { DETECTOR_PATTERNS } from './detectors.js';
import { hasShadowedMembers, isMarkedNumber, parseEmbedded, stringifyEmbedded, unmark } from './embedded-json.js';
import { MAX_REMEMBERED_LENGTH, MemberNames, type Name } from './member-names.js';
import { matchedRule, type PathState, startPaths, stepIntoItem, stepPaths } from './paths.js';
import { DETECTORS, isObject, type Json, type JsonObject, type Policy, REDACTED, type Rule } from './policy.js';
import { type Pattern, type TextRule, TextRules } from './text-rules.js';

export interface RedactorTools {
  /** Without it, `hash` rules replace. */
  hash?: Hasher;
  /** Needed for `pattern` rules. It is passed in so that users of the defaults alone need not load RE2. */
  compilePattern?: (source: string) => Pattern;
}

/** The members of an event that rules reach. The rest are its identity, its time, fixed words and its warrant. */
export const REDACTABLE_MEMBERS = ['service', 'tags', 'actor', 'targets', 'message', 'changes', 'context', 'metadata'];

const MAX_DEPTH = 128;

interface Place {
  paths: readonly PathState[];
  /** The rule that picked an enclosing value and applies to each scalar in it. */
  inherited: Rule | undefined;
  depth: number;
  inChanges: boolean;
  /** In an object that describes a secret, whose other members are that secret. */
  inSecret: boolean;
  /** At digits that number an order or the like, and so are no card's. */
  atOtherNumber: boolean;
}

type Parent = JsonObject | Json[];

const isChange = (value: Json): value is JsonObject =>
  isObject(value) && Object.keys(value).every((name) => /^(?:from|to|old|new|before|after)$/.test(name));

/** `{ "name": "Authorization", "value": ... }` is how many logs write a header or a parameter. */
function labelOf(object: JsonObject): string | undefined {
  if (object.value === undefined && object.Value === undefined) return undefined;
  const label = object.name ?? object.Name ?? object.key ?? object.Key;
  return typeof label === 'string' ? label : undefined;
}

function compileTextRule(rule: Rule, { compilePattern }: RedactorTools): TextRule[] {
  if (rule.detector !== undefined) {
    if (!DETECTORS.includes(rule.detector)) throw new TypeError(`A detector is one of ${DETECTORS.join(', ')}`);
    return [{ rule, pattern: DETECTOR_PATTERNS[rule.detector] }];
  }
  if (rule.pattern === undefined) return [];
  if (!compilePattern) throw new TypeError('A policy with pattern rules needs compilePattern');
  return [{ rule, pattern: compilePattern(rule.pattern) }];
}

/** Applies one policy. It never changes its input, and returns the same object where nothing in it was redacted. */
export class Redactor {
  private readonly root: Place;
  private readonly textRules: TextRules;
  private readonly names: MemberNames;

  constructor(
    private readonly policy: Policy,
    private readonly tools: RedactorTools = {},
  ) {
    this.root = {
      paths: startPaths(policy.rules),
      inherited: undefined,
      depth: 0,
      inChanges: false,
      inSecret: false,
      atOtherNumber: false,
    };
    this.names = new MemberNames(policy);
    this.textRules = new TextRules(
      policy.rules.flatMap((rule) => compileTextRule(rule, tools)),
      tools.hash,
    );
  }

  /** Redacts any JSON value. Paths begin at its own members. */
  redact(value: Json): Json {
    this.textRules.beginMember();
    return this.visit(value, this.root);
  }

  /** Redacts an event. Its members keep their shape: `actor` stays an object and `targets` a list of them. */
  redactEvent<T extends object>(event: T): T {
    const hasRules = this.policy.rules.length > 0;
    return mapMembers(event as JsonObject, (value, member) => {
      if (!REDACTABLE_MEMBERS.includes(member)) return value;
      this.textRules.beginMember();
      const paths = hasRules ? stepPaths(this.root.paths, member) : this.root.paths;
      const rule = hasRules ? (matchedRule(paths) ?? this.names.keyRules.get(member)) : undefined;
      if (rule?.action === 'remove') return undefined;
      const place = {
        paths,
        inherited: rule,
        depth: 1,
        inChanges: member === 'changes',
        inSecret: false,
        atOtherNumber: false,
      };
      if (member === 'actor' && hasRules && isObject(value)) return this.visitActor(value, place);
      if (member !== 'targets' || !Array.isArray(value)) return this.visit(value, place);
      return mapItems(value, (target, index) => {
        const targetPaths = paths.length > 0 ? stepIntoItem(paths, index) : paths;
        const inherited = matchedRule(targetPaths) ?? rule;
        return inherited?.action === 'remove'
          ? undefined
          : this.visit(target, { ...place, paths: targetPaths, inherited });
      });
    }) as T;
  }

  /** How version 0.1 may have stored an id under this policy's patterns; a search for it must try these too. */
  formerSpellings(id: string): string[] {
    const chained = this.textRules.applyChained(id);
    return this.policy.defaults ? [chained, hideSecretsInText(chained)] : [chained];
  }

  private visit(value: Json, place: Place, name?: string, parent?: Parent): Json {
    if (value === null) return value;
    if (typeof value !== 'object') return this.visitScalar(value, place);
    if (place.depth > MAX_DEPTH) return REDACTED;
    return Array.isArray(value) ? this.visitList(value, place, name, parent) : this.visitObject(value, place, name);
  }

  /** A bare id in `impersonatedBy` stands for `{ id }`, so rules meet it as that. It stays bare. */
  private visitActor(actor: JsonObject, place: Place): Json {
    const id = actor.impersonatedBy;
    if (typeof id !== 'string' && typeof id !== 'number') return this.visit(actor, place);
    const spelledOut = { ...actor, impersonatedBy: { id } };
    const redacted = this.visitObject(spelledOut, place);
    if (redacted === spelledOut) return actor;
    return mapMembers(redacted, (value, name) =>
      name === 'impersonatedBy' && isObject(value) ? Object.values(value)[0] : value,
    );
  }

  private visitList(list: Json[], place: Place, name?: string, parent?: Parent): Json[] {
    const byDefaults = this.policy.defaults && (!place.inherited || place.inherited.action === 'truncate');
    const inPairs = list.length > 1 && byDefaults && holdsPairs(list, name, parent);
    const visited = mapItems(list, (item, index) => {
      const paths = place.paths.length > 0 ? stepIntoItem(place.paths, index) : place.paths;
      const label = byDefaults ? pairedName(list, index, inPairs) : undefined;
      const judged = label === undefined ? undefined : this.unlessKept(label);
      const atOtherNumber =
        typeof item === 'string' && isBareNumber(item) && name !== undefined && namesOtherNumber(name);
      return this.descend(
        item,
        matchedRule(paths),
        judged,
        paths,
        atOtherNumber ? { ...place, atOtherNumber } : place,
        undefined,
        list,
      );
    });
    return byDefaults ? hideInArguments(visited, parent) : visited;
  }

  private visitObject(object: JsonObject, outer: Place, objectName?: string): JsonObject {
    const label = this.names.keyRules.size > 0 ? labelOf(object) : undefined;
    const isPlain =
      this.textRules.isEmpty && outer.paths.length === 0 && !outer.inherited && !outer.inSecret && label === undefined;
    let renamed: Map<string, string> | undefined;
    let verdicts: Map<SiblingJudge, string | undefined> | undefined;
    const redacted = mapMembers(object, (value, member) => {
      const name = this.names.describe(member);
      const newName = this.textRules.isEmpty ? name.redacted : this.redactName(member);
      if (newName !== member) (renamed ??= new Map()).set(member, newName);
      if (isPlain && name.isOrdinary && value === name.lastClean) return value;
      const atOtherNumber =
        typeof value === 'string' && isBareNumber(value) && isOtherNumber(member, object, objectName);
      const place = atOtherNumber ? { ...outer, atOtherNumber } : outer;
      if (isPlain && name.isOrdinary && typeof value !== 'object' && !atOtherNumber)
        return this.visitOrdinary(value, name, place);
      const secret = place.inSecret ? judgeWithin(member, value) : undefined;
      // A key rule for `value` or `data` was not written with secrets in mind.
      if (secret) return this.visitMember(value, name, undefined, this.names.describe(secret), place, object);
      const { keyRule } = label !== undefined && /^value$/i.test(member) ? this.names.describe(label) : name;
      let judged =
        name.sensitivity && !(name.dependsOnNeighbours && isOtherMember(member, value, object)) ? name : undefined;
      // `mfa: { code }` is an `mfa code`.
      if (member === 'code' && objectName && this.policy.defaults && isCodeOf(objectName))
        judged = this.unlessKept('otp');
      for (const judge of name.judges) {
        // An object is judged once, however many ways it has of spelling `value`.
        if (!(verdicts ??= new Map()).has(judge)) verdicts.set(judge, judge(object));
        const verdict = verdicts.get(judge);
        if (verdict !== undefined) judged ??= this.unlessKept(verdict);
      }
      return this.visitMember(value, name, keyRule, judged, place, object);
    });
    return renamed ? mapNames(redacted, (member) => renamed?.get(member) ?? member) : redacted;
  }

  /** Most members are a scalar that nothing picks, and many hold the same short text each time. */
  private visitOrdinary(value: Scalar, name: Name, place: Place): Scalar {
    if (typeof value !== 'string') return value;
    const redacted = this.visitText(value, place);
    if (redacted === value && value.length <= MAX_REMEMBERED_LENGTH) name.lastClean = value;
    return redacted;
  }

  /** Paths go by the member's `name`, and the defaults by the name that it is `judged` as. */
  private visitMember(
    value: Json,
    name: Name,
    keyRule: Rule | undefined,
    judged: Name | undefined,
    place: Place,
    parent: JsonObject,
  ): Json | undefined {
    let { paths } = place;
    let rule: Rule | undefined;
    if (paths.length > 0) {
      for (const segment of name.segments) {
        paths = stepPaths(paths, segment);
        rule = matchedRule(paths) ?? rule;
      }
    }
    const pathDecided = place.inherited?.path !== undefined && place.inherited.action !== 'truncate';
    if (!pathDecided) rule ??= keyRule;
    if (place.inherited?.action === 'keep') judged = undefined;
    const showsChange = (rule ?? judged) && place.inChanges && rule?.action !== 'remove' && isChange(value);
    if (!showsChange) return this.descend(value, rule, judged, paths, place, name.text, parent);
    return mapMembers(value, (side, sideName) => this.descend(side, rule, judged, stepPaths(paths, sideName), place));
  }

  private descend(
    value: Json,
    picked: Rule | undefined,
    judged: Name | undefined,
    paths: readonly PathState[],
    outer: Place,
    name?: string,
    parent?: Parent,
  ): Json | undefined {
    const verdict = picked ?? (judged?.sensitivity && defaultRule(judged.sensitivity, judged.text, value));
    const rule = verdict === 'within' ? undefined : verdict;
    if (rule?.action === 'remove') return undefined;
    if (rule?.action === 'replace' && value !== null) return REDACTED;
    if (!verdict && typeof value !== 'object' && paths === outer.paths) return this.visitScalar(value, outer);
    const { inherited, depth, inChanges, atOtherNumber } = outer;
    const inSecret = verdict === 'within' || (outer.inSecret && Array.isArray(parent));
    const place = { paths, inherited: rule ?? inherited, depth: depth + 1, inChanges, inSecret, atOtherNumber };
    return this.visit(value, place, name, parent);
  }

  /** A `keep` rule for a key covers the values that stand beside that name too. */
  private unlessKept(label: string): Name | undefined {
    const name = this.names.describe(label);
    return name.keyRule?.action === 'keep' ? undefined : name;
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
    if (place.atOtherNumber) return this.textRules.apply(text);
    const embedded = parseEmbedded(text);
    if (embedded === undefined) return isMarkedNumber(text) ? text : this.redactText(text);
    const redacted = this.visit(embedded, { ...place, depth: place.depth + 1 });
    return redacted === embedded && !hasShadowedMembers(text, embedded) ? text : stringifyEmbedded(redacted);
  }

  private redactText(text: string): string {
    const ruled = this.textRules.apply(text);
    return this.policy.defaults ? hideSecretsInText(ruled) : ruled;
  }

  private redactName(name: string): string {
    return this.names.describe(this.textRules.applyToName(name)).redacted;
  }
}
