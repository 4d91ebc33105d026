// Conditions in the spec's own words, and which of their parts decide them.

import { at, data } from "./dom.js";

/** @import { State } from "./game.js" */
/**
 * A piece of a condition's text. One that is a comparison or a name has its `term`.
 * @typedef {{ text: string, term?: number, marked?: boolean }} Piece
 */

/** Of a longer `&&` or `||`, only the parts that decide it are shown. */
const MOST_PARTS = 12;
const MOST_PIECES = 400;

/**
 * With a state, the parts that give the condition its value there are marked.
 * @param {number} id
 * @param {State | null} state
 * @returns {Piece[]}
 */
export function spell(id, state) {
  /** @type {Piece[]} */
  const pieces = [];
  /** @type {(id: number, negated: boolean, marked: boolean, nested: string) => void} */
  const write = (id, negated, marked, nested) => {
    const term = at(data.terms, id);
    if (term.is === "not") {
      write(term.part, !negated, marked, nested);
    } else if (term.is === "named") {
      pieces.push({ text: (negated ? "!" : "") + term.name, term: id, marked });
    } else if (term.is === "between") {
      const text = negated ? term.opposite : term.text;
      const loose = nested && /^if | && | \|\| /.test(text);
      pieces.push({ text: loose ? `(${text})` : text, term: id, marked });
    } else if (term.is === "all" || term.is === "any") {
      if (term.parts.length === 0) {
        pieces.push({ text: String((term.is === "all") !== negated), marked });
      } else if (term.parts.length === 1) {
        write(at(term.parts, 0), negated, marked, nested);
      } else {
        const closed = negated || (nested !== "" && nested !== term.is);
        if (closed) pieces.push({ text: negated ? "!(" : "(" });
        writeParts(id, term.is, term.parts, marked);
        if (closed) pieces.push({ text: ")" });
      }
    }
  };
  /** @type {(id: number, junction: string, parts: number[], marked: boolean) => void} */
  const writeParts = (id, junction, parts, marked) => {
    /** @type {(part: number) => boolean} */
    const decides = (part) => marked && state?.holds(part) === state?.holds(id);
    const abridged = state !== null && parts.length > MOST_PARTS;
    const shown = abridged
      ? parts.filter((it) => !marked || decides(it)).slice(0, MOST_PARTS)
      : parts;
    const sign = { text: junction === "all" ? " && " : " || " };
    let written = 0;
    for (const part of shown) {
      if (written > 0 && pieces.length > MOST_PIECES) break;
      if (written++ > 0) pieces.push(sign);
      write(part, false, decides(part), junction);
    }
    if (written < parts.length) pieces.push(sign, { text: `… ${parts.length - written} more` });
  };
  write(id, false, state !== null, "");
  return pieces;
}

/**
 * @param {Piece[]} pieces
 * @returns {string}
 */
export function plainText(pieces) {
  return pieces.map((piece) => piece.text).join("");
}

/**
 * The parts of a false `&&` that are false themselves.
 * @param {number} id
 * @param {State} state
 * @returns {number[]}
 */
export function unmet(id, state) {
  const term = at(data.terms, id);
  if (term.is !== "all" && !(term.is === "any" && term.parts.length === 1)) return [id];
  const parts = term.parts.filter((part) => !state.holds(part));
  return [...new Set(parts.flatMap((part) => unmet(part, state)))];
}

/**
 * The names that conditions use, each with the term that it stands for.
 * @param {number[]} ids
 * @returns {[name: string, term: number][]}
 */
export function namesIn(ids) {
  /** @type {[string, number][]} */
  const names = [];
  const open = new Set(ids);
  for (const id of open) {
    const term = at(data.terms, id);
    if (term.is === "named") names.push([term.name, term.part]);
    if ("part" in term) open.add(term.part);
    if (term.is === "all" || term.is === "any") for (const part of term.parts) open.add(part);
  }
  return names;
}

/**
 * The places that terms read.
 * @param {number[]} ids
 * @returns {Set<number>}
 */
export function placesRead(ids) {
  /** @type {Set<number>} */
  const places = new Set();
  // A set also visits what is added to it on the way.
  const open = new Set(ids);
  for (const id of open) {
    const term = at(data.terms, id);
    if (term.is === "sum") {
      for (const [place] of term.places) places.add(place);
      for (const [part] of term.parts) open.add(part);
    } else if ("parts" in term) {
      for (const part of term.parts) open.add(part);
    } else {
      open.add(term.is === "between" ? term.sum : term.part);
    }
  }
  return places;
}

/**
 * What stands before the condition in a rule, if the rule ends in just that condition. It does
 * not where an index, a parameter or a quantifier had to be filled in.
 * @param {string} rule
 * @param {Piece[]} condition
 * @returns {string | null}
 */
export function leadOf(rule, condition) {
  const wanted = plainText(condition).replace(/[() ]/g, "");
  for (const { index, 0: word } of rule.matchAll(/^\w+ |: | when /g)) {
    const end = index + word.length;
    if (rule.slice(end).replace(/[() ]/g, "") === wanted) return rule.slice(0, end);
  }
  return null;
}
