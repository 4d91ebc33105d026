// The list of inputs and transitions, and the panel that says why.

import { at, button, byId, code, data, element, fill, keyed } from "./dom.js";
import { placesRead } from "./formula.js";
import { changes, showHolding, showValue } from "./game.js";
import { MOST_LISTED, heldBy, localName, matches, more } from "./parts.js";
import { Reasons, SIGNS, briefReason, quoteRule } from "./reasons.js";
import { tokensOf } from "./run.js";

/** @import { Child } from "./dom.js" */
/** @import { State } from "./game.js" */
/** @import { Actions, View } from "./main.js" */
/** @typedef {{ made: HTMLElement, update: (state: State, chosen: number | null) => void }} Row */

/** A wire that only triggers read changes nothing here. */
const readByOutputs = placesRead(data.outputs.map((output) => output.value));

/**
 * A search looks through the whole plant.
 * @param {number} part
 * @param {string} query
 * @param {Actions} actions
 * @returns {View}
 */
export function moves(part, query, actions) {
  const scope = query ? 0 : part;
  const found = heldBy(scope, "transitions").filter((id) =>
    matches(at(data.transitions, id).name, query),
  );
  const inputs = [...data.places.entries()]
    .filter(([id, { input, wire }]) => input && (!wire || readByOutputs.has(id)))
    .filter(([, { name }]) => matches(name, query))
    .map(([id]) => id);
  /** @type {(ctrl: boolean) => number[]} */
  const tagged = (ctrl) => found.filter((id) => at(data.transitions, id).ctrl === ctrl);
  /** @type {[Child[], number[], (id: number) => Row][]} */
  const groups = [
    [["Inputs"], inputs, (id) => inputRow(id, actions)],
    [["Commands (", code("ctrl"), ")"], tagged(true), (id) => moveRow(id, scope, actions)],
    [["Events (", code("unctrl"), ")"], tagged(false), (id) => moveRow(id, scope, actions)],
  ];
  const list = fill(byId("moves"));
  const rows = groups.flatMap(([title, ids, row]) => {
    const own = ids.slice(0, MOST_LISTED).map(row);
    const content = [element("h3", "", title), ...own.map(({ made }) => made), more(ids.length)];
    if (own.length > 0) list.append(element("div", "", content));
    return own;
  });
  if (rows.length === 0) fill(list, element("h3", "", query ? "None has such a name." : "None"));
  return ({ state }, chosen) => {
    for (const { update } of rows) update(state, chosen);
    // The list is one stop for the tab key; the arrow keys move within it.
    const stop = list.querySelector(".move.chosen:not([hidden])");
    const first = stop ?? list.querySelector(".move:not([hidden])");
    list.querySelector(".move[tabindex='0']")?.setAttribute("tabindex", "-1");
    first?.setAttribute("tabindex", "0");
    const blocked = found.find((id) => ["forbidden", "held"].includes(state.status(id)));
    fill(byId("why"), why(state, chosen ?? blocked, actions));
  };
}

/**
 * @param {number} id
 * @param {number} part
 * @param {Actions} actions
 * @returns {Row}
 */
function moveRow(id, part, actions) {
  const { name } = at(data.transitions, id);
  const made = button("", null, () => actions.press(id));
  made.addEventListener("focus", () => {
    if (made.matches(":focus-visible")) actions.choose(id);
  });
  made.dataset.name = name;
  made.tabIndex = -1;
  const show = keyed(made);
  const onlyPossible = /** @type {HTMLInputElement} */ (byId("only-possible")).checked;
  return {
    made,
    update(state, chosen) {
      const [status, reason] = [state.status(id), briefReason(id, state)];
      const classes = `move ${status}${id === chosen ? " chosen" : ""}`;
      if (made.className !== classes) {
        made.className = classes;
        made.ariaDisabled = String(status !== "allowed");
        made.hidden = onlyPossible && status === "impossible" && id !== chosen;
      }
      show(reason, () => {
        made.title = `${name}: ${reason}`;
        return [
          element("span", "sign", SIGNS[status]),
          element("span", "name", localName(name, part)),
          element("span", "reason", reason),
        ];
      });
    },
  };
}

/**
 * @param {number} id
 * @param {Actions} actions
 * @returns {Row}
 */
function inputRow(id, actions) {
  const place = at(data.places, id);
  /** @type {HTMLButtonElement | HTMLInputElement | HTMLSelectElement} */
  let field;
  if (place.kind === "bool") {
    field = button("", null, () =>
      actions.take({ set: id, tokens: field.value === "true" ? 0 : 1 }),
    );
  } else {
    const options = place.values.map((value) => new Option(value, value));
    const range = { type: "number", min: showValue(place, 0), max: showValue(place, place.most) };
    field =
      place.kind === "range"
        ? Object.assign(element("input", ""), range)
        : element("select", "", options);
    field.addEventListener("change", () =>
      actions.take({ set: id, tokens: tokensOf(id, field.value) ?? -1 }),
    );
  }
  field.dataset.name = place.name;
  return {
    made: element("label", "input", element("span", "name", place.name), field),
    update({ marking }) {
      field.value = showValue(place, at(marking, id));
      if (place.kind === "bool") field.textContent = field.ariaPressed = field.value;
    },
  };
}

/**
 * @param {State} state
 * @param {number | undefined} id
 * @param {Actions} actions
 * @returns {Child[]}
 */
function why(state, id, actions) {
  const reasons = new Reasons(state, actions.showPlace);
  const lines = "refusal" in data.verdict ? breaches(state, reasons) : [];
  if (id === undefined) {
    const hint = "Click a transition to fire it, or to see why it cannot fire.";
    return lines.length > 0 ? lines : [element("p", "aside", hint)];
  }
  lines.push(...reasons.ofTransition(id));
  const outcomes = state.status(id) === "allowed" ? state.distinctOutcomes(id) : [];
  if (outcomes.length < 2) return lines;
  const choices = outcomes.map(({ outcome, marking }) => {
    const differences = changes(state.marking, marking).map((it) => showHolding(it, marking));
    return button("outcome name", differences.join(", ") || "nothing changes", () => {
      // The button is about to be replaced, so the focus goes back to the move.
      const rows = [...byId("moves").querySelectorAll("button")];
      rows.find((row) => row.dataset.name === at(data.transitions, id).name)?.focus();
      actions.take({ fire: id, outcome });
    });
  });
  return [...lines, element("p", "", "The plant chooses how it goes. Choose for it:"), ...choices];
}

/**
 * The rules that the marking breaks, which only a plant without a controller gets to do.
 * @param {State} state
 * @param {Reasons} reasons
 * @returns {Child[]}
 */
function breaches(state, reasons) {
  /** @type {(...text: Child[]) => HTMLElement} */
  const verdict = (...text) =>
    element("p", "verdict forbidden", element("span", "sign", SIGNS.forbidden), " ", text);
  const broken = data.rules.filter((rule) => rule.kind === "forbid" && state.fails(rule));
  const lines = broken.flatMap((rule) => [verdict("This breaks a rule"), reasons.ofRule(rule)]);
  for (const [id, { name, ctrl, enabling }] of data.transitions.entries()) {
    if (ctrl || !state.holds(enabling)) continue;
    for (const rule of state.bans(id)) {
      lines.push(
        verdict("Nothing can stop ", code(name), ", against a rule"),
        reasons.ofRule(rule),
      );
    }
  }
  const deadlock = data.rules.find((rule) => rule.kind === "deadlock");
  if (deadlock && !state.randomStep()) {
    lines.push(verdict("This is a deadlock"), quoteRule(deadlock));
  }
  return lines;
}
