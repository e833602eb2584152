/** The live picture of a draft, with what the server has to say of its shape. */
import { ApiError } from "../api/client.js";
import { whenIdle } from "../editor/checks.js";
import { getAt, listAt } from "../editor/pointer.js";
import { fill, h } from "../ui/dom.js";
import { formatName, formatNumber } from "../ui/format.js";
import { card } from "../ui/widgets.js";
import { FlatView } from "./flat.js";
import { marksOf } from "./marks.js";
import { ClickMenu } from "./menu.js";
import { getPreview, previewBody } from "./request.js";
import { openSolidView } from "./solid.js";
import { Surface } from "./surface.js";
import { targetsOf } from "./targets.js";

/** @import {SolidView} from "./solid.js" */
/** @import {Tile} from "./surface.js" */
/** @import {Click} from "./targets.js" */

/**
 * @typedef {object} Owner
 * @property {import("./menu.js").Owner["edit"]} edit
 * @property {(pointer: string) => void} reveal
 * @property {(preview: Api.Preview) => void} onPreview
 */

const UNSEEN_LOADS = {
  "/body_force": "A body force",
  "/temperature": "A temperature",
  "/dynamics/initial_velocity": "An initial velocity",
  "/dynamics/initial_displacement": "An initial displacement",
};

/** @param {Api.Preview} preview */
function captionOf({ grid: { cells, min, max } }) {
  const sides = max.map((high, axis) => formatNumber(high - min[axis], 4));
  return `${sides.join(" × ")} in ${cells.join(" × ")} cells`;
}

/** What acts on the body, or shapes the picture, though the job does not spell it out. */
function remarksOf(/** @type {Api.Preview} */ { scheme, verification, coarsened, drawn }) {
  return [
    coarsened &&
      `The picture and its warnings are of ${drawn.cells.join(" × ")} cells, fewer than the job's.`,
    scheme !== "meshfree" &&
      `${formatName(scheme)} holds the body all round, by the constraint under More.`,
    verification &&
      "The load and the exact solution are those of the paper's verification problem.",
  ].filter(Boolean);
}

/**
 * A part that has just been opened can move freely, and the run's words for that are no help yet.
 * @param {Api.Preview} preview @param {Api.JsonObject | null} job
 */
function warningsOf({ warnings }, job) {
  const isBare = job && listAt(job, "/boundary").length === 0 && unseenLoads(job).length === 0;
  return warnings.map((fault) =>
    isBare && fault.detail.startsWith("the body can move freely")
      ? { ...fault, detail: "Nothing holds or loads the body yet." }
      : fault,
  );
}

/** The loads that have no place on the surface. @param {Api.JsonObject | null} job */
function unseenLoads(job) {
  return Object.entries(UNSEEN_LOADS).flatMap(([pointer, name]) =>
    [getAt(job, pointer)].flat().some(Boolean) ? [{ pointer, detail: `${name} acts too.` }] : [],
  );
}

export class Picture {
  /** @param {Owner} owner @param {AbortSignal} signal */
  constructor(owner, signal) {
    this.owner = owner;
    this.signal = signal;
    this.request = whenIdle(signal);
    this.body = "";
    /** @type {Api.JsonObject | null} */
    this.job = null;
    /** @type {Surface | undefined} */
    this.surface = undefined;
    this.flat = new FlatView(
      (at) => this.onClick(at),
      (at) => this.onHover(at),
    );
    /** @type {Promise<SolidView> | undefined} */
    this.solid = undefined;
    /** @type {FlatView | SolidView} */
    this.view = this.flat;
    /** @type {Set<Tile> | undefined} */
    this.hovered = undefined;
    this.menu = new ClickMenu({ ...owner, highlight: (tiles) => this.view.highlight(tiles) });
    this.caption = h("span", { class: "muted" });
    this.frame = h("div", { class: "frame" });
    this.notes = h("ul", { class: "notes", "aria-live": "polite" });
    this.element = card("Picture", [this.frame, this.menu.element, this.notes], this.caption);
    this.element.classList.add("preview");
  }

  /** @param {string} text @param {Api.JsonObject | null} job */
  show(text, job) {
    const body = previewBody(text, job);
    const [probes, old] = [job, this.job].map((each) => JSON.stringify(getAt(each, "/probes")));
    this.job = job;
    if (body === this.body) {
      if (this.isCurrent() && probes !== old) this.draw();
      return;
    }
    this.body = body;
    this.frame.dataset.state = "waiting";
    this.menu.close();
    this.request.run(
      async (signal) => this.take(await getPreview(body, job, signal), signal),
      (problem) => this.fail(problem),
    );
  }

  /** @private */
  isCurrent() {
    return this.frame.dataset.state === "current";
  }

  /** @private @param {Api.Preview} preview @param {AbortSignal} signal */
  async take(preview, signal) {
    signal.throwIfAborted();
    this.owner.onPreview(preview);
    this.caption.textContent = captionOf(preview);
    fill(
      this.notes,
      preview.errors.map((fault) => this.note("error", fault)),
      warningsOf(preview, this.job).map((fault) => this.note("warning", fault)),
      unseenLoads(this.job).map((fault) => this.note("running", fault)),
      remarksOf(preview).map((remark) => h("li", { class: "muted" }, remark)),
    );
    try {
      const view = preview.grid.cells.length === 2 ? this.flat : await this.openSolid();
      if (signal.aborted) return;
      if (view.element.parentElement !== this.frame) fill(this.frame, view.element);
      this.view = view;
    } catch (error) {
      fill(this.frame, h("p", { class: "notice warning" }, ApiError.from(error).message));
      return;
    }
    this.surface = new Surface(preview);
    this.frame.dataset.state = "current";
    this.draw();
  }

  /** @private */
  openSolid() {
    this.solid ??= openSolidView(
      (at) => this.onClick(at),
      (at) => this.onHover(at),
      this.signal,
    );
    return this.solid;
  }

  /** @private @param {Api.Problem} problem */
  fail({ detail }) {
    this.body = "";
    this.frame.dataset.state = "stale";
    fill(this.notes, h("li", { class: "notice warning" }, `The shape cannot be drawn: ${detail}`));
  }

  /** @private @param {string} tone @param {Api.Fault} fault */
  note(tone, { pointer, detail }) {
    const onclick = () => this.owner.reveal(pointer);
    const jump = pointer && h("button", { type: "button", class: "link", onclick }, "Show");
    return h("li", { class: `notice ${tone}` }, detail, " ", jump);
  }

  /** @private */
  draw() {
    if (this.surface) this.view.show(this.surface, marksOf(this.surface, this.job));
  }

  /** A picture that is out of date takes no clicks. @private @param {Click | null} click */
  onClick(click) {
    if (!click || !this.surface || !this.job || !this.isCurrent()) return this.menu.close();
    const isFile = getAt(this.job, "/domain/file") !== undefined;
    return this.menu.open(targetsOf(this.surface, click, isFile));
  }

  /** @private @param {Click | null} click */
  onHover(click) {
    const patch = click?.tile && this.isCurrent() ? this.surface?.patchOf(click.tile) : undefined;
    if (this.menu.isOpen || patch === this.hovered) return;
    this.hovered = patch;
    this.view.highlight([...(patch ?? [])]);
  }
}
