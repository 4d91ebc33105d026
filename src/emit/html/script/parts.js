// The parts of the plant: what each holds, which of them a search finds, and the list of them.

import { at, button, byId, data, element, fill } from "./dom.js";

/** Longer lists end in a request to search. */
export const MOST_LISTED = 1000;
/** With more parts, those within another are listed only while it is open. */
const MOST_UNFOLDED_PARTS = 20;

/** @type {number[][]} */
const childrenOf = data.parts.map(() => []);
for (const [id, { parent }] of data.parts.entries()) {
  if (parent !== null) at(childrenOf, parent).push(id);
}

/**
 * A part and all the parts within it, each before its own.
 * @param {number} id
 * @returns {number[]}
 */
export function within(id) {
  return [id, ...at(childrenOf, id).flatMap(within)];
}

/**
 * @param {number} id
 * @param {"places" | "transitions"} what
 * @returns {number[]}
 */
export function heldBy(id, what) {
  const all = new Set(within(id).flatMap((part) => at(data.parts, part)[what]));
  return [...all].sort((a, b) => a - b);
}

/**
 * The parts whose pictures together show this one. A net's picture holds the nets within it.
 * @param {number} id
 * @returns {number[]}
 */
export function drawnFor(id) {
  const picture = data.pictures[id];
  if (!picture) return at(childrenOf, id).flatMap(drawnFor);
  return within(id).filter((part) => part === id || data.pictures[part]?.cut === null);
}

/**
 * A name without that of the part in which it stands.
 * @param {string} name
 * @param {number | null} part
 * @returns {string}
 */
export function localName(name, part) {
  for (let id = part; id; id = at(data.parts, id).parent) {
    const start = `${at(data.parts, id).name}.`;
    if (name.startsWith(start)) return name.slice(start.length);
  }
  return name;
}

/**
 * @param {string} name
 * @param {string} query In lower case.
 * @returns {boolean}
 */
export function matches(name, query) {
  return name.toLowerCase().includes(query);
}

/**
 * Whether the query is in the part's name, or in that of something that it holds itself.
 * @param {number} id
 * @param {string} query
 * @returns {boolean}
 */
export function isFound(id, query) {
  const { name, places, transitions } = at(data.parts, id);
  const own = places.map((place) => at(data.places, place));
  const names = [
    id > 0 ? name : "",
    ...own.flatMap((place) => [place.name, ...place.values]),
    ...transitions.map((transition) => at(data.transitions, transition).name),
  ];
  return names.some((each) => matches(each, query));
}

/**
 * @param {number | null} current Null for the overview.
 * @param {string} query
 * @param {(part: number | null) => void} open
 * @returns {void}
 */
export function listParts(current, query, open) {
  /** @type {(id: number | null, label: string, depth: number) => HTMLElement} */
  const entry = (id, label, depth) => {
    const made = button(id ? "name" : "", label, () => open(id));
    made.ariaCurrent = String(id === current);
    made.tabIndex = id === current ? 0 : -1;
    made.title = id ? `${at(data.parts, id).kind} ${at(data.parts, id).name}` : "";
    made.style.setProperty("--depth", String(depth));
    return made;
  };
  /** @type {(id: number | null) => number} */
  const depth = (id) => (id ? 1 + depth(at(data.parts, id).parent) : -1);
  const unfolded = new Set([0]);
  for (let id = current; id; id = at(data.parts, id).parent) unfolded.add(id);
  /** @type {(id: number) => boolean} */
  const isListed = (id) => {
    if (query) return id === current || isFound(id, query);
    return data.parts.length <= MOST_UNFOLDED_PARTS || unfolded.has(at(data.parts, id).parent ?? 0);
  };
  const found = within(0).filter((id) => id > 0 && isListed(id));
  const entries = found.slice(0, MOST_LISTED).map((id) => {
    const { name, parent } = at(data.parts, id);
    return query ? entry(id, name, 0) : entry(id, localName(name, parent), depth(id));
  });
  const list = byId("parts");
  const [hadFocus, scrolled] = [list.contains(document.activeElement), list.scrollTop];
  fill(list, entry(null, "Overview", 0), entry(0, "Whole plant", 0), entries, more(found.length));
  list.hidden = data.parts.length < 2;
  list.scrollTop = scrolled;
  const shown = list.querySelector("[aria-current=true]");
  if (hadFocus && shown instanceof HTMLElement) shown.focus();
  else shown?.scrollIntoView({ block: "nearest" });
}

/**
 * The end of a list that had to be cut short.
 * @param {number} count
 * @returns {HTMLElement | false}
 */
export function more(count) {
  const rest = count - MOST_LISTED;
  return rest > 0 && element("p", "aside", `${rest} more: search to find them`);
}
