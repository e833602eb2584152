/**
 * The editor. The job's text is the one source of truth: the form and the picture change it, the
 * server checks it as it is typed, and it is submitted as it stands.
 */
import { ApiError, getExamples, postJson } from "../api/client.js";
import { Picture } from "../preview/picture.js";
import { fill, h } from "../ui/dom.js";
import { formatCount, formatJson } from "../ui/format.js";
import { action, askFirst, setOptions } from "../ui/widgets.js";
import { estimate, estimateView, requestBody, whenIdle } from "./checks.js";
import { dimensionOf } from "./dimension.js";
import { draftOf, Drafts, exampleDraft, requestedDraft } from "./draft.js";
import * as files from "./files.js";
import { Form } from "./form/form.js";
import { planForm } from "./form/sections.js";
import { getAt } from "./pointer.js";
import { getJobShape } from "./schema.js";
import { lineOf, readSource } from "./source.js";
import { textEditor } from "./text.js";
import { readValues, varyEditor } from "./vary.js";

/** @import {Draft} from "./draft.js" */
/** @import {Child} from "../ui/dom.js" */

const PLAIN = "*";
const FIRST_VARIATION = { pointer: "/material/poisson", values: "0.1, 0.2, 0.3, 0.4" };

class Editor {
  /**
   * @param {import("./schema.js").Shape} shape @param {Api.Example[]} examples
   * @param {import("./form/field.js").Facts} facts @param {AbortSignal} signal
   */
  constructor(shape, examples, facts, signal) {
    this.shape = shape;
    this.examples = examples;
    this.facts = facts;
    this.signal = signal;
    this.drafts = new Drafts();
    this.source = readSource("");
    this.check = whenIdle(signal);
    this.key = "";
    /** @type {import("./form/form.js").Owner["edit"]} */
    const edit = (change, topic) => this.editJob(change, topic);
    this.form = new Form({ edit, upload: (file) => this.upload(file) });
    const reveal = (/** @type {string} */ pointer) => this.form.reveal(pointer);
    this.picture = new Picture({ edit, reveal, onPreview: (each) => this.learn(each) }, signal);
    this.text = textEditor((text) => this.edit({ text }, "text"));
    this.vary = varyEditor(() => this.edit({ variations: this.vary.read() }, "vary"));
    this.remark = h("div", { class: "slot", role: "status" });
    this.verdict = h("div", { class: "row verdict", role: "status" });
    this.run = h("button", { class: "primary" });
    this.undo = h("button", { type: "button", onclick: () => this.goBack() }, "Undo");
    this.menu = h("select", { "aria-label": "Example", onchange: () => this.openExample() });
    const options = examples.map(({ id, name }) => [id, name]);
    setOptions(this.menu, [["", "Start from…"], [PLAIN, "A plain clamped part"], ...options]);
    const open = (/** @type {File[]} */ chosen) => this.open(chosen);
    const tools = h(
      "div",
      { class: "row" },
      files.filePicker("Open a file…", open, true),
      this.menu,
    );
    const settings = h(
      "div",
      { class: "stack" },
      this.form.element,
      this.vary.element,
      this.text.element,
    );
    this.element = h(
      "form",
      { class: "stack editor", onsubmit: action(() => this.submit()) },
      h("header", { class: "page-head" }, h("h1", {}, "New job"), tools),
      this.remark,
      h("div", { class: "workbench" }, this.picture.element, settings),
      h("div", { class: "card run-bar" }, this.verdict, this.undo, this.run),
    );
    files.acceptDrops(this.element, open, signal);
  }

  /** @param {Partial<Draft>} changes @param {string} [topic] */
  edit(changes, topic) {
    this.drafts.change({ ...changes, example: "", edited: true }, topic);
    this.update();
  }

  /** @param {import("./form/field.js").Edit} change @param {string} [topic] */
  editJob(change, topic) {
    if (this.source.job) this.edit({ text: formatJson(change(this.source.job)) }, topic);
    return this.source.job;
  }

  /** @param {Draft} draft */
  replace(draft) {
    const { edited, text } = this.drafts.current;
    const isLost = edited && text !== draft.text;
    this.drafts.change(draft);
    this.tell(isLost && "This has replaced the job that you were editing. Undo brings that back.");
    this.update();
  }

  goBack() {
    this.drafts.undo();
    this.tell();
    this.update();
  }

  /** @param {Child} [text] @param {string} [tone] */
  tell(text, tone = "running") {
    fill(this.remark, text && h("p", { class: `notice ${tone}` }, text));
  }

  async openExample() {
    const id = this.menu.value;
    const { edited, variations } = this.drafts.current;
    if (id && (!edited || (await askFirst("Replace the job that you have edited?", "Replace")))) {
      this.replace(id === PLAIN ? draftOf() : { ...exampleDraft(this.examples, id), variations });
    }
    this.menu.value = this.drafts.current.example;
  }

  /** Tells of a failure, and gives undefined then. @param {File} file */
  async upload(file) {
    this.tell(`Reading ${file.name}…`);
    try {
      const stored = await files.uploadFile(file);
      this.facts.files.set(stored.id, stored);
      this.tell();
      return stored;
    } catch (error) {
      this.tell(`${file.name} was not opened. ${ApiError.from(error).message}`, "error");
      this.remark.firstElementChild?.scrollIntoView({ block: "nearest" });
      return undefined;
    }
  }

  /** A job comes first, since it may name the others. @param {File[]} chosen */
  async open(chosen) {
    try {
      const isJob = await Promise.all(chosen.map(files.isJobFile));
      for (const file of chosen.filter((_, i) => isJob[i]))
        this.replace(await files.readJobFile(file));
      for (const file of chosen.filter((_, i) => !isJob[i])) {
        const stored = await this.upload(file);
        if (!stored || this.signal.aborted) return;
        const job = this.source.job ?? JSON.parse(draftOf().text);
        const { text, remark } = files.withUpload(job, stored, file.name, this.facts.files);
        const wasEdited = this.drafts.current.edited;
        this.edit({ text });
        this.tell([remark, wasEdited && " Undo brings back the job as it was."]);
      }
    } catch (error) {
      this.tell(`The file could not be read. ${ApiError.from(error).message}`, "error");
    }
  }

  update() {
    const draft = this.drafts.current;
    const { text, variations, example } = draft;
    // One key for each state of the draft, so that a retry after a lost answer makes no second job.
    this.key = crypto.getRandomValues(new Uint32Array(4)).join("-");
    this.source = readSource(text);
    this.menu.value = example;
    this.undo.disabled = this.drafts.states.length < 2;
    this.text.show(text);
    this.showForm();
    this.picture.show(text, this.source.job);
    this.vary.show(variations);
    this.vary.suggest([...this.source.offsets.keys()]);
    const isSweep = variations.length > 0;
    const jobs = variations.reduce((count, { values }) => count * readValues(values).length, 1);
    this.run.textContent = isSweep ? `Run a sweep of ${formatCount(jobs)}` : "Run";
    this.verdict.setAttribute("aria-busy", "true");
    const body = requestBody(draft, this.source.job);
    this.check.run(
      async (signal) => this.showVerdict(estimateView(await estimate(body, isSweep, signal)), []),
      (problem) => this.showProblem(problem, isSweep),
    );
  }

  showForm() {
    const { job } = this.source;
    const { facts } = this;
    if (!job) return this.form.lock();
    const id = getAt(job, "/domain/file");
    const drawn = facts.preview?.grid.cells.length;
    const dimension = dimensionOf(job, facts.files.get(String(id))?.dimension ?? drawn);
    return this.form.show(job, planForm(this.shape, { job, dimension, facts }));
  }

  /** @param {Api.Preview} preview */
  learn(preview) {
    this.facts.preview = preview;
    this.showForm();
  }

  /** @param {Child} content @param {Api.Fault[]} faults @param {number} [line] of a syntax error */
  showVerdict(content, faults, line) {
    const own = this.vary.showFaults(faults);
    const { text } = this.drafts.current;
    this.form.showFaults(own);
    this.text.showFaults(
      own.map((fault) => ({ ...fault, line: line ?? lineOf(text, this.source, fault.pointer) })),
    );
    fill(this.verdict, content).setAttribute("aria-busy", "false");
  }

  /** @param {Api.Problem} problem @param {boolean} isSweep */
  showProblem({ detail, errors = [], line }, isSweep) {
    const faults = errors.map((fault) => ({
      detail: fault.detail,
      pointer: isSweep ? fault.pointer.replace(/^\/job(?=\/|$)/, "") : fault.pointer,
    }));
    const onclick = () => this.goToFault();
    const jump = h("button", { type: "button", class: "link", onclick }, "Show");
    const content = h("span", { class: "fault" }, detail, " ", (line || faults[0]) && jump);
    this.showVerdict(content, line ? [{ pointer: "", detail }] : faults, line);
  }

  goToFault() {
    if (this.source.job && this.form.revealFault()) return;
    /** @type {HTMLElement | null} */ (
      this.element.querySelector("[aria-invalid=true]:enabled")
    )?.focus();
  }

  async submit() {
    const draft = this.drafts.current;
    const isSweep = draft.variations.length > 0;
    const collection = isSweep ? "sweeps" : "jobs";
    this.check.cancel();
    try {
      const body = requestBody(draft, this.source.job);
      /** @type {Api.Entry} */
      const { id } = await postJson(`v1/${collection}`, body, { key: this.key });
      if (this.signal.aborted) return;
      // What was typed while the answer was on its way is not in the job, and stays.
      if (this.drafts.current === draft) this.drafts.change(draftOf());
      location.hash = `#/${collection}/${id}`;
    } catch (error) {
      this.showProblem(ApiError.from(error).problem, isSweep);
      this.goToFault();
    }
  }
}

/** @param {import("../app.js").Visit} visit */
export async function editorPage(visit) {
  const { signal, query } = visit;
  const [shape, examples, uploads] = await Promise.all([
    getJobShape(signal),
    getExamples(signal),
    files.getFiles(signal),
  ]);
  const draft = await requestedDraft(visit, examples);
  // From here on the draft is the user's own: a reload must not start it afresh.
  history.replaceState(null, "", "#/new");
  const editor = new Editor(shape, examples, { files: uploads }, signal);
  if (query.has("vary") && editor.drafts.current.variations.length === 0) {
    editor.drafts.change({ variations: [FIRST_VARIATION] });
  }
  if (draft) editor.replace(draft);
  else editor.update();
  return editor.element;
}
