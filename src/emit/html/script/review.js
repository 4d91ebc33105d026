// The controller as tables to read and print, or the argument that there is none.

import { at, button, byId, code, data, element, fill, listed, prose } from "./dom.js";
import { namesIn, plainText, spell } from "./formula.js";
import { matches } from "./parts.js";
import { isLabelled, quoteRule } from "./reasons.js";

/** @import { Message, Refusal, Review, Step, Transition } from "./data.js" */
/** @import { Child } from "./dom.js" */

/**
 * @param {Review} review
 * @param {string} query
 * @returns {void}
 */
export function showReview({ facts, verified, definitions, warnings }, query) {
  /** @type {(title: string, content: Child) => Child[]} */
  const section = (title, content) => (content ? [element("h2", "", title), content] : []);
  /** @type {(items: Child[][]) => Child} */
  const list = (items) =>
    items.length > 0 &&
    element(
      "ul",
      "",
      items.map((item) => element("li", "", item)),
    );
  /** @type {(heads: string[], rows: (Child | Child[])[][]) => Child} */
  const table = (heads, rows) => {
    const found = rows
      .map(([first, ...rest]) =>
        element(
          "tr",
          "",
          element("th", "", first ?? null),
          rest.map((it) => element("td", "", it)),
        ),
      )
      .filter((row) => !query || matches(row.textContent, query));
    const head = element(
      "tr",
      "",
      heads.map((text) => element("th", "", text)),
    );
    const body = element("tbody", "", found);
    return found.length > 0 && element("table", "", element("thead", "", head), body);
  };
  /** @type {(transition: Transition) => Child[]} */
  const heading = ({ name, trigger }) => [
    code(name),
    trigger !== null && element("p", "aside", `triggered ${trigger}`),
  ];
  /** @type {(transition: Transition) => Child[] | Child} */
  const bans = (transition) =>
    transition.bans.length > 0
      ? transition.bans.map((rule) => quoteRule(at(data.rules, rule)))
      : none();
  const commands = data.transitions.filter(({ ctrl }) => ctrl);
  const events = data.transitions.filter((it) => !it.ctrl && it.bans.length > 0);
  const others = data.rules.filter((rule) => rule.kind !== "ban");
  const named = namesIn(data.rules.flatMap((rule) => rule.term ?? []))
    .filter(([name]) => name !== "initial")
    .map(([name, term]) => [name, plainText(spell(term, null))]);
  fill(
    byId("review"),
    button("", "Print", () => print()),
    facts.map((fact) => element("p", "", fact)),
    query !== "" && element("p", "verdict", "Only the rows with ", code(query), " are shown."),
    section("What was verified", list(verified.map(prose))),
    section("Warnings", list(warnings.map(messageLines))),
    section(
      "Commands",
      table(
        ["Command", "Its rules", "Its extra condition"],
        commands.map((command) => [heading(command), bans(command), extraCondition(command)]),
      ),
    ),
    section(
      "Names in the rules and conditions",
      table(
        ["Name", "Stands for"],
        [...named, ...definitions].map((definition) => definition.map(code)),
      ),
    ),
    section(
      "Control places",
      table(
        ["Place", "Holds the room left in", "Serves"],
        data.controls.map(({ name, kind, constraint, serves }) => [
          [code(name), element("p", "aside", kind)],
          code(constraint),
          code(serves.join(", ")),
        ]),
      ),
    ),
    section(
      "Rules on events, which the controller keeps by staying clear",
      table(
        ["Event", "Its rules"],
        events.map((event) => [heading(event), bans(event)]),
      ),
    ),
    section(
      "Rules on markings, and goals",
      table(
        ["Name", "Rule"],
        others.map((rule) => [isLabelled(rule) && code(rule.name), quoteRule(rule)]),
      ),
    ),
  );
}

/** @returns {HTMLElement} */
function none() {
  return element("span", "aside", "none");
}

/**
 * @param {Transition} transition
 * @returns {Child[]}
 */
function extraCondition({ extra }) {
  if (!extra) return [none()];
  return [
    code(extra.text ?? plainText(spell(extra.term, null))),
    extra.serves.length > 0 &&
      element("p", "aside", "serves ", code(listed(extra.serves, Infinity))),
  ];
}

/**
 * @param {Message} message
 * @returns {Child[]}
 */
function messageLines({ message, notes, hints }) {
  const asides = [...notes, ...hints].map((line) => element("p", "aside", prose(line)));
  return [...prose(message), ...asides];
}

/**
 * @param {Refusal} refusal
 * @param {(steps: Step[]) => void} replay
 * @returns {void}
 */
export function showRefusal({ message, lines, hints }, replay) {
  const told = lines.map(({ text, steps }) => {
    const again = button("", "Replay", () => replay(steps));
    const line = element("p", "", steps.length > 0 && [again, " "], prose(text.trimStart()));
    line.style.setProperty("--depth", String(text.search(/\S/) / 2));
    return line;
  });
  const title = element("h2", "", prose(message.charAt(0).toUpperCase() + message.slice(1)));
  const asides = hints.map((hint) => element("p", "aside", "Hint: ", prose(hint)));
  fill(byId("refusal"), title, told, asides).hidden = false;
}
