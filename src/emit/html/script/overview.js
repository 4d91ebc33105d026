// The marking in words: a card for each part, and the lines under the picture.

import { at, button, byId, code, data, element, fill, keyed, listed } from "./dom.js";
import { showValue } from "./game.js";
import { MOST_LISTED, heldBy, isFound, localName, more, within } from "./parts.js";
import { SIGNS } from "./reasons.js";

/** @import { Child } from "./dom.js" */
/** @import { Actions, View } from "./main.js" */
/** @import { Run } from "./run.js" */

const MOST_CHIPS = 60;
const MOST_ON_CARD = 12;

/**
 * As `idle`, `buffer: 2` or `level: 3`; nothing for an empty place.
 * @param {number} id
 * @param {bigint[]} marking
 * @param {number | null} part
 * @returns {string[]}
 */
function holding(id, marking, part) {
  const [place, tokens] = [at(data.places, id), at(marking, id)];
  if (place.kind === "states") return [localName(showValue(place, tokens), part)];
  const name = localName(place.name, part);
  if (place.kind === "tokens" && tokens < 2n) return tokens > 0n ? [name] : [];
  return [`${name}: ${showValue(place, tokens)}`];
}

/**
 * @param {number} part
 * @param {string} query
 * @param {Actions} actions
 * @returns {View}
 */
export function overview(part, query, actions) {
  const found = within(query ? 0 : part).filter((id) => {
    const { places, transitions } = at(data.parts, id);
    return places.length + transitions.length > 0 && isFound(id, query);
  });
  /** @type {Map<number, HTMLElement>} */
  const cards = new Map();
  const lines = found.slice(0, MOST_LISTED).map((id) => {
    // The automata of an instance share its card.
    const { kind, parent } = at(data.parts, id);
    const owner = parent && (kind === "automaton" || kind === "requirement") ? parent : id;
    const line = partLine(id, owner === id ? null : owner, actions);
    const heading = owner !== id && element("p", "", partLink(owner, null, actions));
    const card = cards.get(owner) ?? element("div", "card", heading);
    cards.set(owner, card);
    card.append(line.made);
    return line;
  });
  const none = found.length === 0 && element("p", "aside", "No part has such a name.");
  fill(byId("overview"), none, [...cards.values()], more(found.length));
  return (run) => {
    const changed = new Set(run.changed());
    for (const { update } of lines) update(run, changed);
  };
}

/**
 * @param {number} id
 * @param {number | null} owner
 * @param {Actions} actions
 * @returns {HTMLElement}
 */
function partLink(id, owner, actions) {
  const name = id > 0 ? localName(at(data.parts, id).name, owner) : "top level";
  return button("link name", name, () => actions.open(id));
}

/**
 * A part's name, its marking, and its moves that can fire.
 * @param {number} id
 * @param {number | null} owner
 * @param {Actions} actions
 * @returns {{ made: HTMLElement, update: (run: Run, changed: Set<number>) => void }}
 */
function partLine(id, owner, actions) {
  const { places, transitions } = at(data.parts, id);
  const [title, body] = [partLink(id, owner, actions), element("span", "")];
  const made = element("p", "", title, body);
  const show = keyed(body);
  /** @type {(transition: number) => HTMLElement} */
  const move = (transition) => {
    const label = localName(at(data.transitions, transition).name, id);
    return button("fire name allowed", [element("span", "sign", SIGNS.allowed), label], () => {
      // The button is about to be replaced.
      title.focus();
      actions.press(transition);
    });
  };
  return {
    made,
    update({ state }, changed) {
      const held = places.flatMap((place) => holding(place, state.marking, id));
      const text = listed(held, MOST_ON_CARD) || (places.length > 0 ? "empty" : "");
      const allowed = transitions.filter((transition) => state.status(transition) === "allowed");
      made.classList.toggle(
        "changed",
        places.some((place) => changed.has(place)),
      );
      show(`${text} ${allowed.join()}`, () => [
        element("span", "state name", text),
        ...allowed.slice(0, MOST_ON_CARD).map(move),
        allowed.length > MOST_ON_CARD && "…",
      ]);
    },
  };
}

/**
 * The part's marking, the control places, the outputs and the goals.
 * @param {number | null} part
 * @returns {View}
 */
export function markingLines(part) {
  const places = part === null ? [] : heldBy(part, "places");
  /** @type {(title: string, chips: { text: string, changed?: boolean }[]) => Child} */
  const line = (title, chips) =>
    chips.length > 0 &&
    element(
      "p",
      "",
      element("b", "", title),
      chips
        .slice(0, MOST_CHIPS)
        .map(({ text, changed }) => element("span", changed ? "chip changed" : "chip", code(text))),
      chips.length > MOST_CHIPS && `and ${chips.length - MOST_CHIPS} more`,
    );
  const goals = data.rules.filter((rule) => rule.kind === "goal");
  return (run) => {
    const { state } = run;
    const changed = new Set(run.changed());
    const lines = [
      line(
        "Marking",
        places.flatMap((id) =>
          holding(id, state.marking, part).map((text) => ({ text, changed: changed.has(id) })),
        ),
      ),
      line(
        "Control places",
        data.controls.map(({ name, tokens }) => ({ text: `${name}: ${state.value(tokens)}` })),
      ),
      line(
        "Outputs",
        data.outputs.map(({ name, boolean, value }) => ({
          text: `${name}: ${boolean ? state.holds(value) : state.value(value)}`,
        })),
      ),
      line(
        "Goals",
        goals.map((goal) => {
          const name = goal.name.length > 60 ? `${goal.name.slice(0, 50)}…` : goal.name;
          return { text: `${name}: ${state.fails(goal) ? "not here" : "reached"}` };
        }),
      ),
    ];
    fill(byId("marking"), lines).hidden = !lines.some(Boolean);
  };
}
