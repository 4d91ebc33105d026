// Why a transition can or cannot fire: in a few words, and in full.

import { at, button, code, data, element, listed, prose } from "./dom.js";
import { leadOf, placesRead, plainText, spell, unmet } from "./formula.js";
import { showHolding } from "./game.js";

/** @import { Rule } from "./data.js" */
/** @import { Child } from "./dom.js" */
/** @import { Piece } from "./formula.js" */
/** @import { State, Status } from "./game.js" */

/** Shapes, so that no status is told by its colour alone. */
export const SIGNS = { allowed: "✓", impossible: "–", forbidden: "✕", held: "‖" };

/** Of the names within a failing condition, so many are spelt out in their turn. */
const MOST_UNFOLDED = 8;
/** Without a controller, nothing says that a move is safe. */
const isControlled = "review" in data.verdict;

/**
 * @param {number} id
 * @param {State} state
 * @returns {string}
 */
export function briefReason(id, state) {
  const { ctrl, enabling, extra } = at(data.transitions, id);
  switch (state.status(id)) {
    case "allowed":
      return ctrl ? (isControlled ? "allowed" : "can fire") : "can happen";
    case "impossible": {
      const needs = unmet(enabling, state).map((part) => plainText(spell(part, state)));
      return `the plant needs ${listed(needs, 3)}`;
    }
    case "forbidden": {
      const bans = state.bans(id);
      const [first] = bans;
      if (!first || first.term === null || isLabelled(first)) {
        return `forbidden by ${listed([...new Set(bans.map((rule) => rule.name))], 3)}`;
      }
      const condition = plainText(spell(first.term, state));
      if (!first.asks) return `forbidden when ${condition}`;
      const needs = unmet(first.term, state).map((part) => plainText(spell(part, state)));
      return `a rule needs ${listed(needs, 3)}`;
    }
    case "held": {
      const controls = extra ? controlsIn(spell(extra.term, state)) : [];
      const names = controls.map((control) => at(data.controls, control).name);
      if (names.length > 0) return `held back by ${listed(names, 3)}`;
      return extra?.serves.length ? `held back for ${listed(extra.serves, 3)}` : "held back";
    }
  }
}

/**
 * A rule without a label goes by its own words.
 * @param {Rule} rule
 * @returns {boolean}
 */
export function isLabelled(rule) {
  return !/^(allow|forbid|goal|require) /.test(rule.name);
}

/**
 * The control places among the marked pieces.
 * @param {Piece[]} pieces
 * @returns {number[]}
 */
function controlsIn(pieces) {
  const terms = pieces.flatMap(({ term, marked }) =>
    marked && term !== undefined ? [at(data.terms, term)] : [],
  );
  return [...new Set(terms.flatMap((term) => ("control" in term ? (term.control ?? []) : [])))];
}

/** Writes reasons in full. The names in them lead to where they are drawn. */
export class Reasons {
  /**
   * @param {State} state
   * @param {(place: number) => void} showPlace
   */
  constructor(state, showPlace) {
    this.state = state;
    this.showPlace = showPlace;
  }

  /**
   * @param {number} id
   * @returns {Child[]}
   */
  ofTransition(id) {
    const { name, ctrl, enabling, extra, bans } = at(data.transitions, id);
    const status = this.state.status(id);
    /** @type {Record<Status, string>} */
    const verdicts = {
      allowed: ctrl
        ? isControlled
          ? "is allowed"
          : "can fire"
        : "can happen, and no controller can stop it",
      impossible: "is not possible in the plant",
      forbidden: "is forbidden by a rule",
      held: "is held back by the controller",
    };
    const sign = element("span", "sign", SIGNS[status]);
    /** @type {Child[]} */
    const lines = [
      element("p", `verdict ${status}`, sign, " ", code(name), ` ${verdicts[status]}`),
    ];
    if (status === "impossible") {
      const needs = unmet(enabling, this.state).slice(0, MOST_UNFOLDED);
      lines.push(...needs.flatMap((part) => this.#failing("needs ", spell(part, this.state))));
    } else if (status === "forbidden") {
      lines.push(...this.state.bans(id).map((rule) => this.ofRule(rule)));
    } else if (status === "held" && extra) {
      lines.push(...this.#ofExtra(extra.term, extra.serves));
    } else if (ctrl) {
      lines.push(...bans.map((rule) => quoteRule(at(data.rules, rule))));
    }
    return lines;
  }

  /**
   * A rule that fails here.
   * @param {Rule} rule
   * @returns {HTMLElement}
   */
  ofRule(rule) {
    if (rule.term === null) return quoteRule(rule);
    const pieces = spell(rule.term, this.state);
    const lead = rule.quoted ? leadOf(rule.text, pieces) : null;
    if (lead !== null) return element("blockquote", "", this.#failing(code(lead), pieces));
    const filled = this.#failing(rule.asks ? "here it needs " : "here that is ", pieces);
    return element("blockquote", "", element("p", "", ruleText(rule)), filled);
  }

  /**
   * @param {number} term
   * @param {string[]} serves
   * @returns {Child[]}
   */
  #ofExtra(term, serves) {
    const pieces = spell(term, this.state);
    const controls = controlsIn(pieces).map((control) => at(data.controls, control));
    const lines = controls.slice(0, MOST_UNFOLDED).map(({ name, tokens, constraint }) => {
      const holds = ` holds ${this.state.value(tokens)}, the room left in `;
      return element("p", "aside", code(name), holds, code(constraint));
    });
    const served = new Set(controls.length > 0 ? controls.flatMap((it) => it.serves) : serves);
    // Rules may share a name, as those of one component do. Then no one's condition is filled in.
    const rules = [...served].flatMap((name) => {
      const [rule, twin] = data.rules.filter((each) => each.name === name);
      if (!rule || !twin) return rule ?? [];
      return { ...rule, term: null, text: rule.quoted ? rule.text : name };
    });
    return [
      ...this.#failing("needs ", pieces),
      ...lines,
      rules.length > 0 && element("p", "", "This serves:"),
      ...rules.slice(0, MOST_UNFOLDED).map(quoteRule),
      rules.length > MOST_UNFOLDED && element("p", "", `and ${rules.length - MOST_UNFOLDED} more`),
    ];
  }

  /**
   * A condition with its failing parts marked, what the names among those stand for, and the
   * values that they read.
   * @param {Child} lead
   * @param {Piece[]} pieces
   * @returns {HTMLElement[]}
   */
  #failing(lead, pieces) {
    const lines = [element("p", "", lead, this.#marked(pieces))];
    /** @type {(pieces: Piece[]) => number[]} */
    const culprits = (pieces) => pieces.flatMap(({ term, marked }) => (marked ? (term ?? []) : []));
    const open = new Set(culprits(pieces));
    /** @type {number[]} */
    const comparisons = [];
    for (const id of open) {
      const term = at(data.terms, id);
      if (term.is === "between" && term.control === undefined) comparisons.push(id);
      if (term.is !== "named" || lines.length > MOST_UNFOLDED) continue;
      const meaning = spell(term.part, this.state);
      lines.push(element("p", "aside", code(term.name), " is ", this.#marked(meaning)));
      for (const culprit of culprits(meaning)) open.add(culprit);
    }
    // Of a bare name, the mark has said all.
    const bare = new Set(comparisons.map((id) => plainText(spell(id, null)).replace("!", "")));
    const values = [...placesRead(comparisons)]
      .filter((place) => !bare.has(at(data.places, place).written))
      .map((place) => showHolding(place, this.state.marking));
    if (values.length > 0) lines.push(element("p", "aside", "now ", code(listed(values, 12))));
    return lines;
  }

  /**
   * @param {Piece[]} pieces
   * @returns {HTMLElement}
   */
  #marked(pieces) {
    const children = pieces.map(({ text, term, marked }) => {
      if (!marked) return text;
      const [place, other] = placesRead(term === undefined ? [] : [term]);
      if (place === undefined || other !== undefined) return element("mark", "", text);
      const link = button("link", text, () => this.showPlace(place));
      return element("mark", "", link);
    });
    return element("code", "", children);
  }
}

/**
 * @param {Rule} rule
 * @returns {Child[]}
 */
function ruleText(rule) {
  return rule.quoted ? [code(rule.text)] : prose(rule.text);
}

/**
 * A rule as it was written, and with its indices and parameters filled in.
 * @param {Rule} rule
 * @returns {HTMLElement}
 */
export function quoteRule(rule) {
  const pieces = rule.term === null ? null : spell(rule.term, null);
  const filled = pieces && (!rule.quoted || leadOf(rule.text, pieces) === null);
  const lead = rule.kind === "goal" ? "here: " : rule.asks ? "here it needs " : "here that is ";
  return element(
    "blockquote",
    "",
    element("p", "", ruleText(rule)),
    filled && element("p", "aside", lead, code(plainText(pieces))),
  );
}
