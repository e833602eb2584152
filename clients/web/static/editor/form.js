/** The main settings as a form. An edit changes one value, and leaves the rest of the job alone. */
import { fill, h, slot, uniqueId } from "../ui/dom.js";
import { card } from "../ui/widgets.js";
import { INPUTS } from "./inputs.js";
import { getAt, isWithin } from "./pointer.js";
import { settingsOf } from "./settings.js";

/** @typedef {(pointer: string, value: Api.Json | undefined) => void} Change */

/**
 * A place for faults beside the boxes that they are about.
 * @param {HTMLElement[]} boxes
 */
export function faultLine(boxes) {
  const element = h("p", { class: "fault", id: uniqueId() });
  for (const box of boxes) box.setAttribute("aria-describedby", element.id);
  return {
    element,
    /** @param {Api.Fault[]} faults */
    show(faults) {
      element.textContent = faults.map(({ detail }) => detail).join("\n");
      for (const box of boxes) box.setAttribute("aria-invalid", String(faults.length > 0));
    },
  };
}

/** @param {import("./settings.js").Setting} setting @param {Change} change */
function control(setting, change) {
  const { pointer, label, kind = "number", wide, when } = setting;
  const { boxes, show } = INPUTS[kind](setting, (value) => change(pointer, value));
  const faults = faultLine(boxes);
  boxes[0].id = uniqueId();
  const element = h(
    "div",
    { class: wide ? "labelled wide" : "labelled" },
    h("label", { for: boxes[0].id }, label),
    h("div", { class: "boxes" }, boxes),
    faults.element,
  );
  return {
    pointer,
    element,
    faults,
    /** @param {Api.JsonObject} job */
    show(job) {
      const value = getAt(job, pointer);
      element.hidden = value === undefined && when !== undefined && !when(job);
      show(value, job);
    },
  };
}

/** @param {Change} change */
export function settingsForm(change) {
  const fields = h("fieldset", { class: "stack" });
  const groups = slot(fields);
  const remark = h("p", { class: "muted" });
  /** @type {ReturnType<typeof control>[]} */
  let controls = [];

  /** @param {ReturnType<typeof settingsOf>} settings */
  function build(settings) {
    const made = settings.map(([, members]) => members.map((each) => control(each, change)));
    controls = made.flat();
    return settings.map(([title], i) => {
      const elements = made[i].map(({ element }) => element);
      return h("fieldset", { class: "group" }, h("legend", {}, title), elements);
    });
  }

  return {
    element: card("Settings", [fields, remark]),

    /** @param {Api.JsonObject | null} job null while the text cannot be read */
    show(job) {
      fields.disabled = !job;
      if (!job) {
        fill(remark, "The form is locked until the text is plain JSON with no repeated key.");
        return;
      }
      const settings = settingsOf(job);
      groups.update([settings], () => build(settings));
      for (const each of controls) each.show(job);
      const rest = Object.keys(job).filter(
        (key) => !controls.some(({ pointer }) => isWithin(pointer, `/${key}`)),
      );
      fill(remark, rest.length > 0 && `Set in the JSON, and kept: ${rest.join(", ")}.`);
    },

    /**
     * A fault goes to the innermost control around it, or else to the first inside it.
     * @param {Api.Fault[]} faults
     */
    showFaults(faults) {
      const visible = controls.filter(({ element }) => !element.hidden);
      const owners = faults.map(
        ({ pointer }) =>
          visible.filter((each) => isWithin(pointer, each.pointer)).pop() ??
          visible.find((each) => pointer && isWithin(each.pointer, pointer)),
      );
      for (const each of controls) each.faults.show(faults.filter((_, i) => owners[i] === each));
    },
  };
}
