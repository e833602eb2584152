/** The three axes in a corner of the stage. */
import { fill, svg } from "../ui/dom.js";
import { AXES } from "../ui/format.js";

const [MIDDLE, ARM, LABEL] = [36, 22, 30];

export function triad() {
  const element = svg("svg", { class: "triad", width: 2 * MIDDLE, height: 2 * MIDDLE });
  return {
    element,
    /** @param {number[]} view the camera's 4 x 4 matrix, by columns */
    turn(view) {
      const arms = AXES.map((name, axis) => {
        const [x, y] = view.slice(4 * axis);
        const [x2, y2] = [MIDDLE + ARM * x, MIDDLE - ARM * y];
        return [
          svg("line", { class: "tick", x1: MIDDLE, y1: MIDDLE, x2, y2 }),
          svg("text", { x: MIDDLE + LABEL * x, y: MIDDLE - LABEL * y }, name),
        ];
      });
      fill(element, arms);
    },
  };
}
