/** A place for faults beside the boxes that they are about. */
import { h, uniqueId } from "../ui/dom.js";

/** @param {HTMLElement[]} boxes */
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
