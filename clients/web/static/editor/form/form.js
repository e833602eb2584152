/** Every setting as a form. An edit changes one value, and leaves the rest of the job alone. */
import { fill, h, uniqueId } from "../../ui/dom.js";
import { card } from "../../ui/widgets.js";
import { faultLine } from "../fault_line.js";
import { getAt, isWithin } from "../pointer.js";
import { INPUTS } from "./inputs.js";

/** @import {Edit, Field} from "./field.js" */

/**
 * @typedef {object} Part a field on the page
 * @property {Field} field
 * @property {HTMLElement} element
 * @property {HTMLElement[]} boxes
 * @property {ReturnType<typeof faultLine>} faults
 * @property {(job: Api.JsonObject) => void} [show]
 */

/**
 * @typedef {object} Owner
 * @property {(edit: Edit, topic?: string) => Api.JsonObject | null} edit gives the new job. Edits
 *   of one topic in a row are undone together
 * @property {import("./inputs.js").Upload} upload
 */

const LOCKED = "The form is locked until the text is plain JSON with no repeated key.";
const TYPED = ["box", "text", "vector"];

export class Form {
  /** @param {Owner} owner */
  constructor(owner) {
    this.owner = owner;
    this.fields = h("fieldset", { class: "stack" });
    this.remark = h("p", { class: "notice warning" });
    this.element = h("div", { class: "stack" }, this.remark, this.fields);
    /** @type {Part[]} */
    this.parts = [];
    /** The entries that are unfolded. @type {Set<string>} */
    this.unfolded = new Set();
    /** @type {Api.Fault[]} */
    this.faults = [];
    this.layout = "";
  }

  /** @param {Api.JsonObject} job @param {Field[]} plan */
  show(job, plan) {
    this.fields.disabled = false;
    fill(this.remark);
    const layout = JSON.stringify(plan);
    const restoreFocus = layout === this.layout ? undefined : this.rebuild(plan);
    this.layout = layout;
    for (const part of this.parts) part.show?.(job);
    restoreFocus?.();
  }

  lock() {
    this.fields.disabled = true;
    fill(this.remark, LOCKED);
  }

  /** @param {Api.Fault[]} faults */
  showFaults(faults) {
    const known = new Set(this.faults.map(({ pointer }) => pointer));
    this.faults = faults;
    const owners = faults.map(({ pointer }) => this.partAt(pointer));
    for (const part of this.parts) part.faults.show(faults.filter((_, i) => owners[i] === part));
    owners.forEach((part, i) => part && !known.has(faults[i].pointer) && unfold(part.element));
  }

  /**
   * Brings a setting into view, and puts the cursor in it. False if it has no place here.
   * @param {string} pointer
   */
  reveal(pointer) {
    const part = this.partAt(pointer);
    if (!part) return false;
    const typed = this.parts.filter(
      ({ field }) => TYPED.includes(field.kind) && isWithin(field.pointer, pointer),
    );
    // A condition's value follows its place.
    const [box] = (typed.at(isWithin(pointer, "/boundary") ? -1 : 0) ?? part).boxes;
    unfold(box ?? part.element);
    part.element.scrollIntoView({ block: "nearest" });
    box?.focus();
    if (box instanceof HTMLInputElement) box.select();
    return true;
  }

  /** The same for the topmost fault. */
  revealFault() {
    const part = this.parts.find(({ faults }) => faults.element.textContent);
    return part !== undefined && this.reveal(part.field.pointer);
  }

  /**
   * The innermost part around a setting.
   * @private @param {string} pointer
   */
  partAt(pointer) {
    const around = this.parts.filter(({ field }) => isWithin(pointer, field.pointer));
    return around.sort((a, b) => b.field.pointer.length - a.field.pointer.length).at(0);
  }

  /**
   * Returns what puts the cursor back where it was, with the text that was being typed.
   * @private @param {Field[]} plan
   */
  rebuild(plan) {
    const active = /** @type {HTMLInputElement} */ (document.activeElement);
    const placeOf = (/** @type {Part} */ { field }) =>
      field.label + field.pointer.replace(/#\d+$/, "");
    const old = this.parts.find(({ boxes }) => boxes.includes(active));
    this.parts = [];
    fill(this.fields, this.build(plan));
    this.showFaults(this.faults);
    return () => {
      const same = old && this.parts.find((part) => placeOf(part) === placeOf(old));
      const box = same?.boxes[old?.boxes.indexOf(active) ?? 0];
      box?.focus({ preventScroll: true });
      if (box instanceof HTMLInputElement && box.type === "text" && active.type === "text") {
        box.value = active.value;
        box.setSelectionRange(active.selectionStart, active.selectionEnd);
      }
    };
  }

  /** @private @param {Field[]} fields @returns {HTMLElement[]} */
  build(fields = []) {
    return fields.map((field) => {
      if (field.kind === "note") return h("p", { class: "muted wide" }, field.label);
      if (field.kind === "button") return this.button(field, field.label);
      if (field.kind === "card") {
        return card(field.label, h("div", { class: "group" }, this.build(field.children)));
      }
      const part = field.children ? this.frame(field) : this.control(field);
      this.parts.push(part);
      return part.element;
    });
  }

  /** @private @param {Field} field @param {string} text @param {string} [name] */
  button({ act, opens }, text, name) {
    const onclick = () => {
      const job = act && this.owner.edit(act);
      if (job && opens) this.reveal(opens(job));
    };
    const attributes = { type: "button", "aria-label": name, class: name && "quiet", onclick };
    return h("button", attributes, text);
  }

  /** @private @param {Field} field */
  removeButton(field) {
    const name = `Remove ${field.label.toLowerCase() || field.pointer.split("/").at(-1)}`;
    return field.act && this.button(field, "Remove", name);
  }

  /** @private @param {Field} field @returns {Part} */
  control(field) {
    const { pointer, label, help, get = (job) => getAt(job, pointer), set } = field;
    /** @param {import("./field.js").Value} value */
    const change = (value) =>
      this.owner.edit((job) => set?.(job, value) ?? job, TYPED.includes(field.kind) ? pointer : "");
    const kind = /** @type {import("./inputs.js").Kind} */ (INPUTS[field.kind]);
    const { boxes, elements = boxes, show } = kind(field, change, this.owner.upload);
    const faults = faultLine(boxes);
    const id = uniqueId();
    const isSet = field.kind === "names";
    if (!isSet) boxes[0].id = id;
    const element = h(
      "div",
      { class: field.isWide ? "labelled wide" : "labelled" },
      h("label", isSet ? { id } : { for: id }, label),
      h(
        "div",
        isSet ? { class: "row", role: "group", "aria-labelledby": id } : { class: "boxes" },
        elements,
        this.removeButton(field),
      ),
      faults.element,
      help && help !== `${label}.` && h("small", {}, help),
    );
    return { field, element, boxes, faults, show: (job) => show(get(job), job) };
  }

  /** @private @param {Field} field @returns {Part} */
  frame(field) {
    const { pointer, label, help, summary } = field;
    const faults = faultLine([]);
    const content = [this.build(field.children), this.removeButton(field), faults.element];
    if (field.kind === "group") {
      const head = [label && h("legend", {}, label), help && h("small", { class: "wide" }, help)];
      return {
        field,
        element: h("fieldset", { class: "group wide" }, head, content),
        boxes: [],
        faults,
      };
    }
    const text = h("span", { class: "muted" }, help);
    const heading = h("summary", {}, h("b", {}, label), " ", text);
    const ontoggle = () => this.unfolded[element.open ? "add" : "delete"](pointer);
    const element = h(
      "details",
      { class: summary ? "entry wide" : "card", open: this.unfolded.has(pointer), ontoggle },
      heading,
      h("div", { class: "group" }, content),
    );
    /** @param {Api.JsonObject} job */
    const show = (job) => {
      if (!summary) return;
      const { text: words, role = "" } = summary(job);
      text.textContent = words;
      element.dataset.role = role;
    };
    return { field, element, boxes: [heading], faults, show };
  }
}

/** Opens every folded entry around the element. @param {Element} element */
function unfold(element) {
  for (let at = element.closest("details"); at; at = at.parentElement?.closest("details") ?? null) {
    at.open = true;
  }
}
