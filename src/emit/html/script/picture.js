// Pictures as pnc drew them, with the marking and the status of each transition drawn in.

import { at, byId, data, element, fill, keyed } from "./dom.js";
import { showValue } from "./game.js";
import { drawnFor, matches } from "./parts.js";
import { SIGNS, briefReason } from "./reasons.js";

/** @import { Picture } from "./data.js" */
/** @import { State } from "./game.js" */
/** @import { Actions, View } from "./main.js" */
/** @typedef {(state: State) => void} Painter */

/** A part with more pictures than this is shown by its cards. */
export const MOST_TILES = 100;

/**
 * The middles of up to four tokens in a place, as in the SVG output.
 * @type {[number, number][][]}
 */
// prettier-ignore
const DOTS = [
  [],
  [[0, 0]],
  [[-5, 0], [5, 0]],
  [[0, -5.5], [-5, 3.2], [5, 3.2]],
  [[-4.7, -4.7], [4.7, -4.7], [-4.7, 4.7], [4.7, 4.7]],
];

/**
 * @param {number} part
 * @param {string} query
 * @param {Actions} actions
 * @returns {View}
 */
export function pictures(part, query, actions) {
  const tiles = drawnFor(part).flatMap((id) => {
    const picture = data.pictures[id];
    if (!picture) return [];
    const svg = new DOMParser().parseFromString(picture.svg, "image/svg+xml").documentElement;
    return { id, picture, made: element("div", "tile", svg) };
  });
  fill(
    byId("canvas"),
    tiles.map(({ made }) => made),
  );
  // All are measured before any is changed, or each would cost a layout.
  const groups = tiles.flatMap(({ id, picture, made }) =>
    [...made.querySelectorAll("g")]
      .filter(({ dataset }) => "place" in dataset || "transition" in dataset)
      .map((group) => ({ id, picture, group, box: group.getBBox() })),
  );
  const painters = groups.flatMap(({ id, picture, group, box }) => {
    const names = `${group.querySelector("title")?.textContent ?? ""} ${group.textContent}`;
    group.classList.toggle("found", query !== "" && matches(names, query));
    return "transition" in group.dataset
      ? transitionPainter(id, picture, group, box, actions)
      : placePainter(picture, group, box);
  });
  return ({ state }) => {
    for (const paint of painters) paint(state);
  };
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 * @returns {SVGElementTagNameMap[Tag]}
 */
function shape(tag, attributes, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return fill(made, text ?? null);
}

/**
 * @param {Picture} picture
 * @param {SVGGElement} group A place, a state or a variable.
 * @param {DOMRect} box
 * @returns {Painter[]}
 */
function placePainter({ cut }, group, box) {
  const place = Number(group.dataset.place);
  const value = group.dataset.tokens;
  if (value !== undefined) {
    return [({ marking }) => group.classList.toggle("current", marking[place] === BigInt(value))];
  }
  const circle = group.querySelector("circle");
  if (!cut || !circle) {
    const where = { class: "value", x: box.x + box.width + 4, y: box.y + 12 };
    const show = keyed(group.appendChild(shape("text", where)));
    return [
      ({ marking }) => {
        const now = showValue(at(data.places, place), at(marking, place));
        show(now, () => [`now ${now}`]);
      },
    ];
  }
  // A count in digits has a size of its own, which a caption has not.
  for (const token of group.querySelectorAll(".token, text[font-size]")) token.remove();
  const control = data.controls[cut.controls[place - cut.places.length] ?? -1];
  if (control) fill(group.querySelector("title") ?? shape("title", {}), control.constraint);
  const [x, y] = [circle.cx.baseVal.value, circle.cy.baseVal.value];
  const ink = circle.getAttribute("stroke") ?? "";
  const show = keyed(group.appendChild(shape("g", { class: "tokens", fill: ink })));
  return [
    (state) => {
      const tokens = control
        ? state.value(control.tokens)
        : at(state.marking, at(cut.places, place));
      const count = String(tokens);
      const size = Math.min(13, 46 / count.length);
      const digits = { x, y: y + size / 2.8, "text-anchor": "middle", "font-size": size };
      show(
        count,
        () =>
          DOTS[Number(tokens)]?.map(([dx, dy]) =>
            shape("circle", { cx: x + dx, cy: y + dy, r: tokens === 1n ? 5 : 3.6 }),
          ) ?? [shape("text", digits, count)],
      );
    },
  ];
}

/**
 * @param {number} part
 * @param {Picture} picture
 * @param {SVGGElement} group A bar, or the label of an arrow.
 * @param {DOMRect} box
 * @param {Actions} actions
 * @returns {Painter[]}
 */
function transitionPainter(part, { cut }, group, box, actions) {
  const own = Number(group.dataset.transition);
  const id = cut ? at(cut.transitions, own) : own;
  const { from } = group.dataset;
  const states = at(data.parts, part).places.find((it) => at(data.places, it).kind === "states");
  const [x, y, width, height] = [box.x - 3, box.y - 1, box.width + 6, box.height + 2];
  const badge = shape("text", { class: "badge", x: x - 1, y: y + 13, "text-anchor": "end" });
  const tip = group.querySelector("title") ?? shape("title", {});
  group.prepend(tip);
  group.append(shape("rect", { class: "halo", x, y, width, height, rx: 4 }), badge);
  group.addEventListener("click", () => actions.press(id));
  return [
    (state) => {
      const leaves =
        from === undefined || states === undefined || state.marking[states] === BigInt(from);
      const status = leaves ? state.status(id) : "impossible";
      const text = `${at(data.transitions, id).name}: ${briefReason(id, state)}`;
      if (tip.textContent !== text) tip.textContent = text;
      if (group.classList.contains(status)) return;
      group.classList.remove(...Object.keys(SIGNS));
      group.classList.add(status);
      badge.textContent = status === "impossible" ? "" : SIGNS[status];
    },
  ];
}
