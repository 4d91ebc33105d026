// What firing means, as in the compiler's `model/`. Tokens are bigints, since they go up to 2^63.

import { at, data } from "./dom.js";

/** @import { Edge, Exact, Place, Rule, Step, Term, Weighted } from "./data.js" */
/** @typedef {"allowed" | "impossible" | "forbidden" | "held"} Status */

/** Of the ways in which a transition can go, so many are looked at for the user to choose from. */
const MOST_OUTCOMES = 256;

/** A marking, and the value of every term in it. */
export class State {
  /** @type {bigint[]} */
  #values = [];

  /** @param {bigint[]} marking */
  constructor(marking) {
    this.marking = marking;
    for (const term of data.terms) this.#values.push(this.#evaluate(term));
  }

  /**
   * @param {Term} term
   * @returns {bigint}
   */
  #evaluate(term) {
    switch (term.is) {
      case "sum":
        return (
          BigInt(term.constant) + weigh(term.places, this.marking) + weigh(term.parts, this.#values)
        );
      case "product":
        return this.value(term.parts[0]) * this.value(term.parts[1]);
      case "quotient":
      case "remainder":
        return divide(this.value(term.parts[0]), this.value(term.parts[1]))[term.is];
      case "choice":
        return this.value(term.parts[this.holds(term.parts[0]) ? 1 : 2]);
      case "between": {
        const sum = this.value(term.sum);
        const above = term.low === null || sum >= BigInt(term.low);
        return above && (term.high === null || sum <= BigInt(term.high)) ? 1n : 0n;
      }
      case "not":
        return 1n - this.value(term.part);
      case "all":
        return term.parts.every((part) => this.holds(part)) ? 1n : 0n;
      case "any":
        return term.parts.some((part) => this.holds(part)) ? 1n : 0n;
      case "named":
        return this.value(term.part);
    }
  }

  /**
   * @param {number} term
   * @returns {bigint}
   */
  value(term) {
    return at(this.#values, term);
  }

  /**
   * @param {number} term
   * @returns {boolean}
   */
  holds(term) {
    return this.value(term) !== 0n;
  }

  /**
   * Whether what the rule forbids holds here, or what it asks for does not.
   * @param {Rule} rule
   * @returns {boolean}
   */
  fails(rule) {
    return rule.term !== null && this.holds(rule.term) !== rule.asks;
  }

  /**
   * The bans on a transition that apply here.
   * @param {number} id
   * @returns {Rule[]}
   */
  bans(id) {
    const rules = at(data.transitions, id).bans.map((rule) => at(data.rules, rule));
    return rules.filter((rule) => this.fails(rule));
  }

  /**
   * @param {number} id
   * @returns {Status}
   */
  status(id) {
    const { ctrl, enabling, extra } = at(data.transitions, id);
    if (!this.holds(enabling)) return "impossible";
    // No rule stops an `unctrl` transition, though one that would leave a range leads nowhere.
    if ((ctrl && this.bans(id).length > 0) || this.outcomes(id) === 0) return "forbidden";
    return extra && !this.holds(extra.term) ? "held" : "allowed";
  }

  /**
   * For each party, the edges that lead somewhere.
   * @param {Edge[][]} parties
   * @returns {Edge[][]}
   */
  #choices(parties) {
    /** @type {(edge: Edge) => boolean} */
    const leads = ({ when, sets }) =>
      this.holds(when) && sets.every(([place, term]) => fits(place, this.value(term)));
    return parties.map((edges) => edges.filter(leads));
  }

  /**
   * In how many ways an enabled transition can go. Some may end alike.
   * @param {number} id
   * @returns {number}
   */
  outcomes(id) {
    return this.#choices(at(data.transitions, id).parties).reduce(
      (count, edges) => count * edges.length,
      1,
    );
  }

  /**
   * The tokens to which an input can change, unless it can take any value.
   * @param {number} input
   * @returns {bigint[] | null}
   */
  #changesOf(input) {
    const { changes } = at(data.places, input);
    if (!changes) return null;
    const parties = this.#choices(changes);
    if (parties.some((edges) => edges.length === 0)) return [];
    const sets = parties.flat().flatMap((edge) => edge.sets);
    return sets.filter(([place]) => place === input).map(([, term]) => this.value(term));
  }

  /**
   * The first outcome for each marking that an allowed transition may lead to.
   * @param {number} id
   * @returns {{ outcome: number, marking: bigint[] }[]}
   */
  distinctOutcomes(id) {
    /** @type {Map<string, { outcome: number, marking: bigint[] }>} */
    const found = new Map();
    for (let outcome = 0; outcome < Math.min(this.outcomes(id), MOST_OUTCOMES); outcome++) {
      const marking = this.after({ fire: id, outcome });
      if (marking && !found.has(marking.join())) found.set(marking.join(), { outcome, marking });
    }
    return [...found.values()];
  }

  /**
   * Where a step leads, if it can be taken.
   * @param {Step} step
   * @returns {bigint[] | null}
   */
  after(step) {
    const next = [...this.marking];
    if ("set" in step) {
      const tokens = (next[step.set] = BigInt(step.tokens));
      const possible = this.#changesOf(step.set)?.includes(tokens) ?? fits(step.set, tokens);
      return at(data.places, step.set).input && possible ? next : null;
    }
    const { enabling, effect, parties } = at(data.transitions, step.fire);
    // The argument that no controller exists sets aside the rules that it does not need.
    const fires =
      "refusal" in data.verdict ? this.holds(enabling) : this.status(step.fire) === "allowed";
    if (!fires || step.outcome >= this.outcomes(step.fire)) return null;
    for (const [place, change] of effect) {
      next[place] = at(next, place) + BigInt(change);
      if (!fits(place, at(next, place))) return null;
    }
    // Outcomes are numbered like the digits of a counter, the last party's edge turning fastest.
    let rest = step.outcome;
    for (const edges of this.#choices(parties).reverse()) {
      for (const [place, term] of at(edges, rest % edges.length).sets) {
        next[place] = this.value(term);
      }
      rest = Math.floor(rest / edges.length);
    }
    return next;
  }

  /**
   * Any one step that can be taken, if there is one.
   * @returns {Step | undefined}
   */
  randomStep() {
    /** @type {(count: number) => number} */
    const below = (count) => Math.floor(Math.random() * Math.min(count, Number.MAX_SAFE_INTEGER));
    /** @type {Step[]} */
    const steps = [];
    for (const fire of data.transitions.keys()) {
      if (this.status(fire) !== "allowed") continue;
      steps.push({ fire, outcome: below(this.outcomes(fire)) });
    }
    for (const [set, { input, wire, most }] of data.places.entries()) {
      if (!input || wire || most === 0) continue;
      const other = at(this.marking, set) + 1n + BigInt(below(Number(most)));
      const values = this.#changesOf(set) ?? [other % (BigInt(most) + 1n)];
      const tokens = values[below(values.length)];
      if (tokens !== undefined) steps.push({ set, tokens: String(tokens) });
    }
    return steps[below(steps.length)];
  }
}

/**
 * @param {Weighted} weights
 * @param {bigint[]} values
 * @returns {bigint}
 */
function weigh(weights, values) {
  let sum = 0n;
  for (const [id, weight] of weights) {
    const value = at(values, id);
    if (value !== 0n) sum += value * BigInt(weight);
  }
  return sum;
}

/**
 * Rounds down, and gives 0 for a divisor of 0.
 * @param {bigint} a
 * @param {bigint} b
 * @returns {{ quotient: bigint, remainder: bigint }}
 */
function divide(a, b) {
  if (b === 0n) return { quotient: 0n, remainder: 0n };
  const remainder = ((a % b) + b) % b;
  return { quotient: (a - remainder) / b, remainder };
}

/**
 * @param {number} place
 * @param {bigint} tokens
 * @returns {boolean}
 */
function fits(place, tokens) {
  return tokens >= 0n && tokens <= BigInt(at(data.places, place).most);
}

/**
 * The value that so many tokens stand for: `true`, `-2`, `manual`, `motor.running`.
 * @param {Place} place
 * @param {bigint | Exact} tokens
 * @returns {string}
 */
export function showValue(place, tokens) {
  if (place.kind === "bool") return String(BigInt(tokens) > 0n);
  return place.values[Number(tokens)] ?? String(BigInt(tokens) + BigInt(place.offset));
}

/**
 * The condition that a place holds just so many tokens: `!lit`, `level == 3`, `motor.running`.
 * @param {number} id
 * @param {bigint[]} marking
 * @returns {string}
 */
export function showHolding(id, marking) {
  const [place, tokens] = [at(data.places, id), at(marking, id)];
  if (place.kind === "bool") return (tokens > 0n ? "" : "!") + place.written;
  if (place.kind === "states") return showValue(place, tokens);
  return `${place.written} == ${showValue(place, tokens)}`;
}

/**
 * The places in which two markings differ.
 * @param {bigint[]} before
 * @param {bigint[]} after
 * @returns {number[]}
 */
export function changes(before, after) {
  return [...before.keys()].filter((place) => before[place] !== after[place]);
}

/**
 * @param {Step} step
 * @returns {string}
 */
export function showStep(step) {
  if ("fire" in step) return at(data.transitions, step.fire).name;
  const input = at(data.places, step.set);
  return `${input.name} = ${showValue(input, step.tokens)}`;
}
