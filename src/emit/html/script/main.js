// Ties the page together: what is shown, what the buttons and keys do, and the address.

import { at, button, byId, code, data, element, fill } from "./dom.js";
import { showStep } from "./game.js";
import { moves } from "./moves.js";
import { markingLines, overview } from "./overview.js";
import { drawnFor, isFound, listParts, within } from "./parts.js";
import { MOST_TILES, pictures } from "./picture.js";
import { showRefusal, showReview } from "./review.js";
import { Run, asTest, decodeName, decodeStep, encodeStep } from "./run.js";
import { Viewport } from "./viewport.js";

/** @import { Step } from "./data.js" */
/** @import { Child } from "./dom.js" */
/**
 * A piece of the page. Called, it catches up with the run and the chosen transition.
 * @typedef {(run: Run, chosen: number | null) => void} View
 */
/**
 * What the pieces can ask for.
 * @typedef {object} Actions
 * @property {(part: number | null) => void} open Null is the overview.
 * @property {(place: number) => void} showPlace
 * @property {(transition: number) => void} choose Says why it can or cannot fire.
 * @property {(transition: number) => void} press Fires it, or else chooses it.
 * @property {(step: Step) => void} take
 */

const STEP_MILLISECONDS = 600;
/** The steps that are listed on either side of the current one. */
const NEARBY_STEPS = 40;
/** A plant with more in its pictures opens on the overview. */
const AT_A_GLANCE = { pictures: 8, nodes: 50 };

const run = new Run();
const viewport = new Viewport(byId("viewport"), byId("canvas"));
const search = /** @type {HTMLInputElement} */ (byId("search"));
const { verdict } = data;
/** @type {View[]} */
let views = [];
/** @type {number | null} */
let part = null;
/** @type {number | null} */
let chosen = null;
/** @type {number | undefined} */
let playing;
/** @type {number | undefined} */
let addressTimer;

/** @type {Actions} */
const actions = {
  open(id) {
    part = id;
    chosen = null;
    layOut();
  },
  showPlace(place) {
    const owner = data.parts.findIndex(({ places }) => places.includes(place));
    const input = [...byId("moves").querySelectorAll(".input > [data-name]")].find(
      (field) => field.getAttribute("data-name") === at(data.places, place).name,
    );
    if (input instanceof HTMLElement) {
      input.focus();
      return;
    }
    // The reason stays in view, while the user sees to what it names.
    search.value = "";
    part = Math.max(owner, 0);
    layOut();
    focusOn("#moves .move[tabindex='0']", false);
  },
  choose(id) {
    chosen = id;
    refresh();
  },
  press(id) {
    stop();
    const outcomes = run.state.status(id) === "allowed" ? run.state.distinctOutcomes(id) : [];
    if (outcomes.length === 1) {
      actions.take({ fire: id, outcome: 0 });
      return;
    }
    actions.choose(id);
    if (outcomes.length > 1) focusOn("#why .outcome", true);
  },
  take(step) {
    stop();
    if ("fire" in step && step.fire === chosen) chosen = null;
    advance(step);
  },
};

/**
 * @param {string} selector
 * @param {boolean} visibly
 * @returns {void}
 */
function focusOn(selector, visibly) {
  const found = document.querySelector(selector);
  if (found instanceof HTMLElement && (visibly || !document.querySelector(":focus"))) found.focus();
}

/**
 * @param {Step} step
 * @returns {void}
 */
function advance(step) {
  const taken = run.take(step);
  refresh();
  notify(taken ? `Step ${run.position}: ${showStep(step)}` : "The plant rules that value out.");
}

/**
 * @param {string} text
 * @returns {void}
 */
function notify(text) {
  byId("notice").textContent = byId("notice").title = text;
}

/** @returns {string} */
function searched() {
  return search.value.trim().toLowerCase();
}

/**
 * Builds the pieces anew, for another part or another search.
 * @returns {void}
 */
function layOut() {
  const query = searched();
  const tiles = part === null ? 0 : drawnFor(part).length;
  const drawn = part !== null && tiles > 0 && tiles <= MOST_TILES ? part : null;
  const { kind, name } = at(data.parts, part ?? 0);
  const title = part ? [element("span", "aside", `${kind} `), name] : "Whole plant";
  fill(byId("part-name"), part === null ? "Overview" : title);
  byId("viewport").hidden = byId("zoom").hidden = drawn === null;
  byId("overview").hidden = drawn !== null;
  listParts(part, query, actions.open);
  views = [
    drawn === null ? overview(part ?? 0, query, actions) : pictures(drawn, query, actions),
    markingLines(drawn),
    moves(part ?? 0, query, actions),
  ];
  refresh();
  viewport.fit();
}

/** @returns {void} */
function refresh() {
  for (const view of views) view(run, chosen);
  listSteps();
  byId("undo").ariaDisabled = String(run.position === 0);
  byId("redo").ariaDisabled = String(run.position === run.steps.length);
  // Browsers refuse an address that changes too often.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", address()), 400);
}

/** @returns {void} */
function listSteps() {
  const first = Math.max(1, run.position - NEARBY_STEPS);
  const shown = run.steps.slice(first - 1, run.position + NEARBY_STEPS);
  /** @type {(position: number, label: Child) => HTMLElement} */
  const entry = (position, label) => {
    const made = button(position > run.position ? "undone" : "", label, () => {
      goTo(position);
      focusOn("#trace [aria-current=true]", true);
    });
    made.ariaCurrent = String(position === run.position);
    made.tabIndex = position === run.position ? 0 : -1;
    return element("li", "", made);
  };
  const list = fill(
    byId("trace"),
    entry(0, "Start"),
    first > 1 && element("li", "", `… ${first - 1} more`),
    shown.map((step, index) => entry(first + index, code(showStep(step)))),
  );
  requestAnimationFrame(() => {
    const current = list.querySelector("[aria-current=true]");
    if (current instanceof HTMLElement) list.scrollLeft = current.offsetLeft - list.clientWidth / 2;
  });
}

/**
 * @param {number} position
 * @returns {void}
 */
function goTo(position) {
  stop();
  run.goTo(position);
  refresh();
  notify(run.position > 0 ? `After step ${run.position}` : atTheStart());
}

/** @returns {string} */
function atTheStart() {
  return data.chosen === null ? "At the start" : `At the start with ${data.chosen}`;
}

/**
 * Takes a step at intervals, for as long as there is one.
 * @param {() => boolean} step
 * @returns {void}
 */
function play(step) {
  stop();
  byId("random-run").textContent = "Stop";
  playing = setInterval(() => {
    if (!step()) stop();
  }, STEP_MILLISECONDS);
}

/** @returns {void} */
function stop() {
  clearInterval(playing);
  playing = undefined;
  byId("random-run").textContent = "Random run";
}

/** @returns {boolean} */
function stepAtRandom() {
  const step = run.state.randomStep();
  if (step) advance(step);
  else notify("Nothing can fire.");
  return step !== undefined;
}

/** @returns {void} */
function oneRandomStep() {
  stop();
  stepAtRandom();
}

/**
 * @param {Step[]} steps
 * @returns {void}
 */
function replay(steps) {
  run.replay(steps);
  goTo(0);
  play(() => {
    run.goTo(run.position + 1);
    refresh();
    notify(`Step ${run.position} of ${run.steps.length}`);
    return run.position < run.steps.length;
  });
}

/** @returns {string} */
function address() {
  const shown = part ? encodeURIComponent(at(data.parts, part).name) : "";
  const steps = run.taken().map(encodeStep).join(",");
  const fields = [part === null ? "overview" : `part=${shown}`, `steps=${steps}`];
  return new URL(`#${fields.join("&")}`, location.href).href;
}

/**
 * Shows what the address says, and by default what is best read first.
 * @param {string} hash
 * @returns {void}
 */
function followAddress(hash) {
  /** @type {(name: string) => string | undefined} */
  const field = (name) => new RegExp(`[#&]${name}=?([^&]*)`).exec(hash)?.[1];
  const [named, written] = [field("part"), field("steps")];
  const nodes = data.places.length + data.transitions.length;
  const drawn = drawnFor(0);
  const small =
    drawn.length > 1 ? drawn.length <= AT_A_GLANCE.pictures : nodes <= AT_A_GLANCE.nodes;
  part = data.parts.length < 2 || (small && field("overview") === undefined) ? 0 : null;
  if (named !== undefined) {
    const name = decodeName(named);
    part = Math.max(
      0,
      data.parts.findIndex((it, id) => id > 0 && it.name === name),
    );
  }
  const texts = written ? written.split(",") : [];
  const story = "refusal" in verdict ? verdict.refusal.lines.find((it) => it.steps.length) : null;
  stop();
  run.replay(written ? texts.map(decodeStep) : (story?.steps ?? []));
  actions.open(part);
  const failed = texts[run.position];
  if (failed === undefined) notify(run.position > 0 ? `After step ${run.position}` : atTheStart());
  else notify(`Step ${run.position + 1} of the link, ${decodeName(failed)}, cannot be taken here.`);
}

/**
 * The text is shown too, since a browser may keep a file from the clipboard.
 * @param {string} text
 * @returns {void}
 */
function copy(text) {
  stop();
  const [title, shown] = [byId("copied-title"), fill(byId("copied-text"), text)];
  fill(title, "Copy this");
  /** @type {HTMLDialogElement} */ (byId("copied")).showModal();
  getSelection()?.selectAllChildren(shown);
  if (!isSecureContext) return;
  navigator.clipboard.writeText(text).then(
    () => fill(title, "Copied to the clipboard"),
    () => null,
  );
}

/**
 * @param {boolean} reviewing
 * @returns {void}
 */
function showTab(reviewing) {
  if (!("review" in verdict)) return;
  stop();
  byId("play").hidden = reviewing;
  byId("review").hidden = !reviewing;
  byId("play-tab").ariaCurrent = String(!reviewing);
  byId("review-tab").ariaCurrent = String(reviewing);
  if (reviewing) showReview(verdict.review, searched());
  else layOut();
}

/**
 * @param {boolean} dark
 * @returns {void}
 */
function setTheme(dark) {
  document.documentElement.classList.toggle("dark", dark);
  byId("theme").textContent = dark ? "Light" : "Dark";
}

/**
 * Each button by its id, with its key.
 * @type {[id: string, key: string, act: () => void][]}
 */
const commands = [
  ["undo", "z", () => goTo(run.position - 1)],
  ["redo", "y", () => goTo(run.position + 1)],
  ["reset", "0", () => goTo(0)],
  ["random-step", "n", oneRandomStep],
  ["random-run", "r", () => (playing === undefined ? play(stepAtRandom) : stop())],
  ["copy-link", "l", () => copy(address())],
  ["copy-test", "t", () => copy(asTest(run))],
  ["zoom-in", "+", () => viewport.zoom(1.25)],
  ["zoom-out", "-", () => viewport.zoom(0.8)],
  ["zoom-fit", "f", () => viewport.fit()],
  ["play-tab", "p", () => showTab(false)],
  ["review-tab", "c", () => showTab(true)],
  ["theme", "", () => setTheme(!document.documentElement.classList.contains("dark"))],
];

/**
 * Moves the focus along a list, which is a single stop for the tab key.
 * @param {KeyboardEvent} event
 * @param {HTMLElement} from
 * @returns {boolean} Whether the key was for that.
 */
function moveFocus({ key }, from) {
  const keys = from.closest("#trace") ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"];
  const list = from.closest("#moves, #parts, #trace, #overview");
  if (!list || !keys.includes(key)) return false;
  const entries = [...list.querySelectorAll("button")].filter((entry) => !entry.hidden);
  entries[entries.findIndex((entry) => entry === from) + (key === keys[0] ? -1 : 1)]?.focus();
  return true;
}

/**
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether the key was taken.
 */
function obey(event) {
  const { key, target } = event;
  if (!(target instanceof HTMLElement) || target.closest("dialog") || event.altKey) return false;
  if (target === search && key === "Enter") {
    const found = within(0).find((id) => isFound(id, searched()));
    if (found !== undefined) actions.open(found);
    focusOn("#moves .move[tabindex='0']", true);
    return true;
  }
  if (target.matches("select, input:not([type=checkbox])")) return false;
  if ((event.ctrlKey || event.metaKey) && key !== "z" && key !== "y") return false;
  const command = commands.find(([, own]) => own === (key === "=" ? "+" : key));
  if (command && !byId(command[0]).closest("[hidden]")) command[2]();
  else if (key === "/") search.focus();
  else if (key === "?") byId("keys").togglePopover();
  else if (key === "m") focusOn("#moves .move[tabindex='0']", true);
  else if (key === "o") actions.open(null);
  else return moveFocus(event, target);
  return true;
}

for (const [id, key, act] of commands) {
  byId(id).addEventListener("click", act);
  if (key) byId(id).title = `Key: ${key}`;
}
addEventListener("keydown", (event) => {
  if (obey(event)) event.preventDefault();
});
// By the time of the event, the page may have written the last step over the new address.
addEventListener("hashchange", ({ newURL }) => followAddress(new URL(newURL).hash));
addEventListener("beforeprint", () => {
  if ("review" in verdict) showReview(verdict.review, searched());
});
search.addEventListener("input", () => {
  if (byId("play").hidden) showTab(true);
  else layOut();
});
byId("only-possible").addEventListener("change", layOut);
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));

setTheme(prefersDark.matches);
fill(byId("name"), data.name);
byId("play-tab").ariaCurrent = "true";
if ("refusal" in verdict) {
  showRefusal(verdict.refusal, replay);
  byId("tabs").hidden = byId("copy-test").hidden = true;
}
followAddress(location.hash);
