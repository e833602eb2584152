/** What can be done at the place that was clicked. */
import { formatTuple } from "../editor/conditions.js";
import { listAt, withValue } from "../editor/pointer.js";
import { zeros } from "../editor/seeds.js";
import { fill, h } from "../ui/dom.js";
import { normalAxis } from "./targets.js";

/** @import {Tile} from "./surface.js" */
/** @import {Target} from "./targets.js" */

/**
 * @typedef {object} Owner
 * @property {(edit: import("../editor/form/field.js").Edit) => unknown} edit
 * @property {(pointer: string) => void} reveal
 * @property {(tiles: Tile[]) => void} highlight
 */

const HINT = "Click a face or an edge to hold or load it.";

/** @param {Target} target @param {number} dimension @returns {[string, Api.JsonObject][]} */
function effectsOn({ tiles }, dimension) {
  const axis = tiles.length > 0 ? normalAxis(tiles) : -1;
  /** @type {[string, Api.JsonObject, boolean][]} */
  const effects = [
    ["Hold", { displacement: zeros(dimension) }, true],
    [
      "Let it slide",
      { displacement: zeros(dimension).map((_, i) => (i === axis ? 0 : null)) },
      axis >= 0,
    ],
    ["Add a force", { force: zeros(dimension) }, true],
    ["Add a pressure", { pressure: 0 }, tiles.length > 0],
  ];
  return effects.filter((each) => each[2]).map(([text, effect]) => [text, effect]);
}

/** @param {string} text @param {() => void} onclick @param {boolean} [isPressed] */
function button(text, onclick, isPressed) {
  return h("button", { type: "button", onclick, "aria-pressed": isPressed?.toString() }, text);
}

export class ClickMenu {
  /** @param {Owner} owner */
  constructor(owner) {
    this.owner = owner;
    this.isOpen = false;
    const onkeydown = (/** @type {KeyboardEvent} */ { key }) => key === "Escape" && this.close();
    this.element = h("div", {
      class: "click-menu",
      role: "group",
      "aria-label": "At the click",
      onkeydown,
    });
    fill(this.element, h("p", { class: "muted" }, HINT));
  }

  close() {
    this.isOpen = false;
    this.owner.highlight([]);
    fill(this.element, h("p", { class: "muted" }, HINT));
  }

  /** @param {Target[]} targets the last is the point @param {Target} [target] the chosen one */
  open(targets, target = targets.find(({ isMeant }) => isMeant) ?? targets[0]) {
    const point = listAt(targets[targets.length - 1].place, "/at");
    const acting = [...new Set(target.tiles.flatMap(({ group }) => group.conditions))];
    const choices = targets.map((each) =>
      button(each.name, () => this.open(targets, each), each === target),
    );
    const effects = effectsOn(target, point.length).map(([text, effect]) =>
      button(text, () => this.add("/boundary", { ...target.place, ...effect }, acting)),
    );
    const edits = acting.map((index) =>
      button(`Edit condition ${index}`, () => this.owner.reveal(`/boundary/${index}`)),
    );
    this.isOpen = true;
    this.owner.highlight(target.tiles);
    fill(
      this.element,
      h(
        "div",
        { class: "row" },
        choices,
        h("span", { class: "muted" }, `at ${formatTuple(point)}`),
      ),
      h(
        "div",
        { class: "row" },
        effects,
        button("Add a probe", () => this.add("/probes", point, [])),
        edits,
      ),
    );
  }

  /**
   * The first condition on a face wins, so a new one goes before those that act there.
   * @private @param {string} list @param {Api.Json} entry @param {number[]} rivals
   */
  add(list, entry, rivals) {
    let index = 0;
    this.close();
    this.owner.edit((job) => {
      const entries = listAt(job, list);
      index = Math.min(entries.length, ...rivals);
      return withValue(job, list, [...entries.slice(0, index), entry, ...entries.slice(index)]);
    });
    if (list === "/boundary" && !listAt(entry, "/displacement").length) {
      this.owner.reveal(`${list}/${index}`);
    }
  }
}
