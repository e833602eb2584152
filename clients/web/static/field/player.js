/** Plays and scrubs the frames of dynamics or growth. At the last frame it follows new ones. */
import { h } from "../ui/dom.js";
import { formatNumber } from "../ui/format.js";

/** A whole series takes about this long to play, within these times for a frame. */
const PLAY_MS = 5000;
const FRAME_MS = { least: 40, most: 250 };

/**
 * @param {() => Promise<void>} onchange resolves once the frame is shown
 * @param {AbortSignal} signal
 */
export function framePlayer(onchange, signal) {
  /** @type {Api.Frame[]} */
  let frames = [];
  /** Stands for the run of `play` that may go on. @type {object | null} */
  let playing = null;
  const slider = h("input", {
    type: "range",
    class: "grow",
    "aria-label": "Frame",
    min: 0,
    max: 0,
    oninput: () => (setPlaying(null), moveTo(slider.valueAsNumber)),
  });
  const button = h("button", { onclick: () => (playing ? setPlaying(null) : play()) }, "Play");
  const caption = h("output");
  const atEnd = () => slider.valueAsNumber >= frames.length - 1;

  /** @param {object | null} run */
  function setPlaying(run) {
    playing = run;
    button.textContent = run ? "Pause" : "Play";
  }

  function describe() {
    const { time, factor } = frames[slider.valueAsNumber];
    const mark =
      time === undefined ? `factor ${formatNumber(factor)}` : `t = ${formatNumber(time)}`;
    caption.value = `Frame ${slider.value}, ${mark}`;
    slider.setAttribute("aria-valuetext", caption.value);
  }

  /** @param {number} frame */
  function moveTo(frame) {
    slider.valueAsNumber = frame;
    describe();
    return onchange();
  }

  async function play() {
    const run = {};
    setPlaying(run);
    let next = atEnd() ? 0 : slider.valueAsNumber + 1;
    for (; playing === run && next < frames.length && !signal.aborted; next++) {
      const pause = Math.min(Math.max(PLAY_MS / frames.length, FRAME_MS.least), FRAME_MS.most);
      await Promise.all([moveTo(next), new Promise((resolve) => setTimeout(resolve, pause))]);
    }
    if (playing === run) setPlaying(null);
  }

  return {
    element: h("div", { class: "controls player" }, button, slider, caption),
    frame: () => slider.valueAsNumber,
    /** @param {Api.Frame[]} latest at least one */
    setFrames(latest) {
      const follows = atEnd() && !playing;
      frames = latest;
      slider.max = String(frames.length - 1);
      if (follows) slider.valueAsNumber = frames.length - 1;
      describe();
    },
  };
}
