/** The small parts that pages are made of. */
import { ApiError } from "../api/client.js";
import { byId, fill, h, uniqueId } from "./dom.js";

/** @import {Child} from "./dom.js" */

const TOAST_MS = 8000;

/** @param {string} title @param {Child} content @param {Child} [tools] shown beside the title */
export function card(title, content, tools) {
  const header = h("header", {}, h("h2", {}, title), h("div", { class: "row" }, tools));
  return h("section", { class: "card", "aria-label": title }, header, content);
}

/** @param {string} text @param {HTMLElement} control */
export function labelled(text, control) {
  control.id = uniqueId();
  return h("div", { class: "labelled" }, h("label", { for: control.id }, text), control);
}

/** @param {string} text @param {() => void} onchange */
export function checkbox(text, onchange) {
  const input = h("input", { type: "checkbox", onchange });
  return { input, element: h("label", { class: "check" }, input, text) };
}

/**
 * Sets the options, and keeps the choice if it is still among them.
 * @param {HTMLSelectElement} select @param {string[][]} options each a value and its text
 */
export function setOptions(select, options) {
  const chosen = select.value;
  return fill(
    select,
    options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

/** @param {Child} label @param {Child} value @param {Child} [note] */
export function tile(label, value, note) {
  return h("div", {}, h("dt", {}, label), h("dd", {}, h("b", {}, value), h("small", {}, note)));
}

/** @param {"error" | "warning"} kind @param {string} title @param {Child[]} content */
export function notice(kind, title, ...content) {
  return h("div", { class: `notice ${kind}` }, h("strong", {}, title), content);
}

/** @param {Api.Problem} problem */
export function problemNotice({ title, detail, errors = [] }) {
  const faults = errors.map((fault) =>
    h("li", {}, h("code", {}, fault.pointer), " ", fault.detail),
  );
  return notice("error", title, h("p", {}, detail), faults.length > 0 && h("ul", {}, faults));
}

/** @param {string} text */
export function toast(text) {
  const element = byId("toasts").appendChild(h("p", {}, text));
  setTimeout(() => element.remove(), TOAST_MS);
}

/**
 * A listener that runs once at a time, and tells of its failure.
 * @param {() => Promise<void>} act
 */
export function action(act) {
  return async (/** @type {Event} */ event) => {
    event.preventDefault();
    const source = /** @type {Element} */ (event.currentTarget);
    if (source.getAttribute("aria-busy")) return;
    source.setAttribute("aria-busy", "true");
    await act().catch((error) => toast(ApiError.from(error).message));
    source.removeAttribute("aria-busy");
  };
}

/** @param {string} question @param {string} verb @returns {Promise<boolean>} */
export function askFirst(question, verb) {
  const answers = h(
    "form",
    { method: "dialog", class: "row" },
    h("button", {}, "Keep it"),
    h("button", { value: "yes", class: "danger" }, verb),
  );
  const dialog = h("dialog", { "aria-label": question }, h("p", {}, question), answers);
  document.body.appendChild(dialog).showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}
