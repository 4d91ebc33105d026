// Elements, and the data in the page. Text only ever enters the document as text nodes.

/** @import { Data } from "./data.js" */
/** @typedef {Node | string | null | false} Child */

/** @type {unknown} */
const embedded = JSON.parse(byId("data").textContent);
export const data = /** @type {Data} */ (embedded);

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * An entry that has to be there.
 * @template T
 * @param {ArrayLike<T>} list
 * @param {number} index
 * @returns {T}
 */
export function at(list, index) {
  const entry = list[index];
  if (entry === undefined) throw new RangeError(`there is no entry ${index}`);
  return entry;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, classes, ...children) {
  const made = document.createElement(tag);
  if (classes) made.className = classes;
  return fill(made, ...children);
}

/**
 * Replaces all that an element holds.
 * @template {Element} Holder
 * @param {Holder} holder
 * @param {...(Child | Child[])} children
 * @returns {Holder}
 */
export function fill(holder, ...children) {
  holder.replaceChildren();
  for (const child of children.flat()) if (child) holder.append(child);
  return holder;
}

/**
 * @param {string} classes
 * @param {Child | Child[]} label
 * @param {() => void} act
 * @returns {HTMLButtonElement}
 */
export function button(classes, label, act) {
  const made = element("button", classes, label);
  made.addEventListener("click", act);
  return made;
}

/**
 * @param {string} text
 * @returns {HTMLElement}
 */
export function code(text) {
  return element("code", "", text);
}

/**
 * A message of pnc, whose names stand in backticks.
 * @param {string} text
 * @returns {Child[]}
 */
export function prose(text) {
  const pieces = text.split("`");
  if (pieces.length % 2 === 0) return [text];
  return pieces.map((piece, index) => (index % 2 ? code(piece) : piece));
}

/**
 * As `a, b, and 7 more`.
 * @param {string[]} names
 * @param {number} most
 * @returns {string}
 */
export function listed(names, most) {
  const more = names.length > most ? [`and ${names.length - most} more`] : [];
  return [...names.slice(0, most), ...more].join(", ");
}

/**
 * Makes a function that fills the element anew only when its key has changed. Most of a large
 * plant stays as it is in a step, and what is left alone keeps the focus and needs no layout.
 * @param {Element} holder
 * @returns {(key: string, content: () => Child[]) => void}
 */
export function keyed(holder) {
  /** @type {string | undefined} */
  let shown;
  return (key, content) => {
    if (key !== shown) fill(holder, content());
    shown = key;
  };
}
