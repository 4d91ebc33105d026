// The steps that have been taken, and the two forms in which they leave the page.

import { at, data } from "./dom.js";
import { State, changes, showHolding, showValue } from "./game.js";

/** @import { Step } from "./data.js" */

const LINE_WIDTH = 100;

export class Run {
  /**
   * Those past `position` were undone, and can be taken again.
   * @type {Step[]}
   */
  steps = [];
  /** The marking before each step, and after the last. */
  markings = [data.start.map(BigInt)];
  position = 0;
  state = new State(at(this.markings, 0));

  /**
   * @param {Step} step
   * @returns {boolean} Whether it could be taken.
   */
  take(step) {
    const next = this.state.after(step);
    if (!next) return false;
    this.steps.splice(this.position, Infinity, step);
    this.markings.splice(this.position + 1, Infinity, next);
    this.goTo(this.position + 1);
    return true;
  }

  /**
   * @param {number} position
   * @returns {void}
   */
  goTo(position) {
    this.position = Math.max(0, Math.min(position, this.steps.length));
    this.state = new State(at(this.markings, this.position));
  }

  /**
   * Starts again, and takes the steps up to the first that cannot be taken.
   * @param {(Step | null)[]} steps
   * @returns {void}
   */
  replay(steps) {
    this.steps = [];
    this.markings.length = 1;
    this.goTo(0);
    for (const step of steps) if (!step || !this.take(step)) break;
  }

  /** @returns {Step[]} */
  taken() {
    return this.steps.slice(0, this.position);
  }

  /**
   * The places that the last step changed.
   * @returns {number[]}
   */
  changed() {
    return changes(at(this.markings, Math.max(0, this.position - 1)), this.state.marking);
  }
}

/**
 * A step in a link. It goes by name, so that the link still fits the page of a later build.
 * @param {Step} step
 * @returns {string}
 */
export function encodeStep(step) {
  if ("set" in step) {
    const input = at(data.places, step.set);
    return [input.name, showValue(input, step.tokens)].map(encodeURIComponent).join("=");
  }
  const name = encodeURIComponent(at(data.transitions, step.fire).name);
  return step.outcome > 0 ? `${name}:${step.outcome}` : name;
}

/**
 * @param {string} text
 * @returns {Step | null} Null if this plant has no such step.
 */
export function decodeStep(text) {
  const [, name, outcome, value] = /^([^:=]*)(?::(\d+)|=(.*))?$/.exec(text) ?? [];
  const wanted = decodeName(name ?? "");
  if (value === undefined) {
    const fire = data.transitions.findIndex((transition) => transition.name === wanted);
    return fire < 0 ? null : { fire, outcome: Number(outcome ?? 0) };
  }
  const set = data.places.findIndex((place) => place.name === wanted);
  const input = data.places[set];
  const tokens = input && tokensOf(set, decodeName(value));
  return tokens ? { set, tokens } : null;
}

/**
 * The tokens that stand for a value, if the text is one.
 * @param {number} id
 * @param {string} value
 * @returns {string | null}
 */
export function tokensOf(id, value) {
  const { kind, offset, values } = at(data.places, id);
  if (kind === "range") {
    return /^-?\d+$/.test(value) ? String(BigInt(value) - BigInt(offset)) : null;
  }
  const index = (kind === "bool" ? ["false", "true"] : values).indexOf(value);
  return index < 0 ? null : String(index);
}

/**
 * @param {string} text
 * @returns {string}
 */
export function decodeName(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/**
 * A `test` block that takes the run's steps, and expects what the page shows at their end.
 * @param {Run} run
 * @returns {string}
 */
export function asTest(run) {
  const steps = run.taken();
  const followed = stepsThatTestsFollow(run);
  /** @type {string[]} */
  const lines = [];
  /** @type {string[]} */
  let fired = [];
  for (const step of steps.slice(0, followed)) {
    if ("fire" in step) {
      fired.push(at(data.transitions, step.fire).written);
      continue;
    }
    const input = at(data.places, step.set);
    lines.push(...statements("fire", fired, ", "));
    lines.push(`set ${input.written} = ${showValue(input, step.tokens)};`);
    fired = [];
  }
  lines.push(...statements("fire", fired, ", "));

  const { state } = run;
  const changed = changes(at(run.markings, followed < steps.length ? followed : 0), state.marking);
  const holding = changed
    .filter((place) => !at(data.places, place).wire)
    .map((place) => showHolding(place, state.marking));
  if (followed < steps.length) {
    lines.push("// In the next step the plant made a choice that a test cannot make.");
    lines.push(`expect possible ${holding.join(" && ") || "true"};`);
  } else {
    /** @type {(statuses: string[], sign: string) => string[]} */
    const commands = (statuses, sign) =>
      data.transitions
        .filter(({ ctrl }, id) => ctrl && statuses.includes(state.status(id)))
        .map(({ written }) => `${sign}enabled(${written})`);
    for (const claims of [
      holding,
      commands(["allowed"], ""),
      commands(["forbidden", "held"], "!"),
    ]) {
      lines.push(...statements("expect", claims, " && "));
    }
  }
  // The digits keep the names of two runs apart.
  let hash = 0;
  for (const character of lines.join()) hash = (hash * 31 + character.charCodeAt(0)) % 9973;
  const name = `run ${hash}, of ${steps.length} step${steps.length === 1 ? "" : "s"}`;
  return `test "${name}" {\n${lines.map((line) => `    ${line}\n`).join("")}}\n`;
}

/**
 * A test takes the first outcome of each transition: how many steps of the run do so too.
 * @param {Run} run
 * @returns {number}
 */
function stepsThatTestsFollow(run) {
  const chosen = run.taken().findIndex((step, index) => {
    if ("set" in step || step.outcome === 0) return false;
    const first = new State(at(run.markings, index)).after({ ...step, outcome: 0 });
    return first?.join() !== at(run.markings, index + 1).join();
  });
  return chosen < 0 ? run.position : chosen;
}

/**
 * As many statements as it takes to keep the lines short.
 * @param {string} keyword
 * @param {string[]} items
 * @param {string} separator
 * @returns {string[]}
 */
function statements(keyword, items, separator) {
  /** @type {string[]} */
  const lines = [];
  for (const item of items) {
    const last = lines.pop();
    const longer = `${last ?? ""}${separator}${item}`;
    if (last && `    ${longer};`.length <= LINE_WIDTH) lines.push(longer);
    else lines.push(...(last ? [last] : []), `${keyword} ${item}`);
  }
  return lines.map((line) => `${line};`);
}
