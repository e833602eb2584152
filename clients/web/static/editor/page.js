/**
 * The editor. The job's text is the one source of truth: the form changes it, the server checks it
 * as it is typed, and it is submitted as it stands.
 */
import { ApiError, getExamples, postJson } from "../api/client.js";
import { fill, h } from "../ui/dom.js";
import { formatBytes, formatCount, formatJson, formatName, formatSeconds } from "../ui/format.js";
import { action, askFirst, setOptions } from "../ui/widgets.js";
import { exampleDraft, openDraft, saveDraft } from "./draft.js";
import { settingsForm } from "./form.js";
import { getAt, withValue } from "./pointer.js";
import { lineOf, readSource } from "./source.js";
import { textEditor } from "./text.js";
import { readValues, varyEditor, varyJson } from "./vary.js";

const TYPING_PAUSE_MS = 300;

/** @param {Api.Estimate} estimate @param {boolean} sweep */
function estimateView({ unknowns, method, memory_bytes: memory, seconds }, sweep) {
  return [
    h("span", { class: "muted" }, sweep ? "Estimate before varying" : "Estimate"),
    h("span", {}, h("b", {}, formatCount(unknowns)), " unknowns"),
    h("span", {}, h("b", {}, formatBytes(memory)), " of memory"),
    h("span", {}, "about ", h("b", {}, formatSeconds(Number(seconds.toPrecision(1))))),
    h("span", {}, h("b", {}, formatName(method)), " solver"),
  ];
}

class Editor {
  /**
   * @param {import("./draft.js").Draft} draft
   * @param {Api.Example[]} examples
   * @param {AbortSignal} signal
   */
  constructor(draft, examples, signal) {
    this.draft = draft;
    this.examples = examples;
    this.signal = signal;
    this.source = readSource(draft.text);
    this.check = new AbortController();
    this.key = "";
    this.form = settingsForm((pointer, value) => {
      if (this.source.job) this.edit(formatJson(withValue(this.source.job, pointer, value)));
    });
    this.text = textEditor((text) => this.edit(text));
    this.vary = varyEditor(draft.variations, () => this.update({ variations: this.vary.read() }));
    this.verdict = h("div", { class: "row verdict", role: "status" });
    this.run = h("button", { class: "primary" });
    this.menu = h("select", { "aria-label": "Example", onchange: () => this.openExample() });
    const options = examples.map(({ id, name }) => [id, name]);
    setOptions(this.menu, [["", "Start from an example…"], ...options]);
    this.element = h(
      "form",
      { class: "stack", onsubmit: action(() => this.submit()) },
      h("header", { class: "page-head" }, h("h1", {}, "New job"), this.menu),
      h(
        "div",
        { class: "columns" },
        this.form.element,
        h("div", { class: "stack" }, this.text.element, this.vary.element),
      ),
      h("div", { class: "card run-bar" }, this.verdict, this.run),
    );
    this.update({});
  }

  /** @param {string} text */
  edit(text) {
    this.update({ text, example: "", edited: true });
  }

  async openExample() {
    const id = this.menu.value;
    const question = "Replace the job that you have edited?";
    if (id && (!this.draft.edited || (await askFirst(question, "Replace")))) {
      const { variations } = this.draft;
      this.update({ ...exampleDraft(this.examples, id), variations, sweepName: "" });
    }
    this.menu.value = this.draft.example;
  }

  /** @param {Partial<import("./draft.js").Draft>} changes */
  update(changes) {
    const { text, variations, example } = Object.assign(this.draft, changes);
    saveDraft(this.draft);
    // One key for each state of the draft, so that a retry after a lost answer makes no second job.
    this.key = crypto.getRandomValues(new Uint32Array(4)).join("-");
    this.source = readSource(text);
    this.menu.value = example;
    this.text.show(text);
    this.form.show(this.source.job);
    this.vary.suggest([...this.source.offsets.keys()]);
    const jobs = variations.reduce((count, { values }) => count * readValues(values).length, 1);
    this.run.textContent = variations.length > 0 ? `Run a sweep of ${formatCount(jobs)}` : "Run";
    this.estimateSoon();
  }

  estimateSoon() {
    this.check.abort();
    const { signal } = (this.check = new AbortController());
    this.verdict.setAttribute("aria-busy", "true");
    setTimeout(async () => {
      if (signal.aborted || this.signal.aborted) return;
      try {
        const estimate = await postJson("v1/estimate", this.draft.text, { signal });
        this.showVerdict(estimateView(estimate, this.draft.variations.length > 0), []);
      } catch (error) {
        if (!signal.aborted) this.showProblem(ApiError.from(error).problem, "");
      }
    }, TYPING_PAUSE_MS);
  }

  /**
   * @param {import("../ui/dom.js").Child} content
   * @param {Api.Fault[]} faults
   * @param {number} [line] of a syntax error
   */
  showVerdict(content, faults, line) {
    const own = this.vary.showFaults(faults);
    this.form.showFaults(own);
    this.text.showFaults(
      own.map((fault) => ({
        ...fault,
        line: line ?? lineOf(this.draft.text, this.source, fault.pointer),
      })),
    );
    fill(this.verdict, content).setAttribute("aria-busy", "false");
  }

  /** @param {Api.Problem} problem @param {string} root the pointer of the job in the request */
  showProblem({ detail, errors = [], line }, root) {
    const faults = errors.map((fault) => ({
      detail: fault.detail,
      pointer: `${fault.pointer}/`.startsWith(`${root}/`)
        ? fault.pointer.slice(root.length)
        : fault.pointer,
    }));
    const content = h("span", { class: "fault" }, detail);
    this.showVerdict(content, line ? [{ pointer: "", detail }] : faults, line);
  }

  /** The job goes in as typed, from the first line on, so that the server's lines are right. */
  sweepBody() {
    const { text, variations, sweepName } = this.draft;
    const name = sweepName || getAt(this.source.job ?? {}, "/name");
    const head = typeof name === "string" ? `"name": ${JSON.stringify(name)}, ` : "";
    return `{${head}"vary": ${varyJson(variations)}, "job": ${text}\n}`;
  }

  async submit() {
    const sweep = this.draft.variations.length > 0;
    const [collection, body] = sweep ? ["sweeps", this.sweepBody()] : ["jobs", this.draft.text];
    this.check.abort();
    try {
      /** @type {Api.Entry} */
      const { id } = await postJson(`v1/${collection}`, body, { key: this.key });
      if (this.signal.aborted) return;
      saveDraft({ ...this.draft, variations: [], sweepName: "", edited: false });
      location.hash = `#/${collection}/${id}`;
    } catch (error) {
      this.showProblem(ApiError.from(error).problem, sweep ? "/job" : "");
      /** @type {HTMLElement | null} */ (
        this.element.querySelector("[aria-invalid=true]")
      )?.focus();
    }
  }
}

/** @param {import("../app.js").Visit} visit */
export async function editorPage(visit) {
  const examples = await getExamples(visit.signal);
  const draft = await openDraft(visit, examples);
  // From here on the draft is the user's own: a reload must not start it afresh.
  history.replaceState(null, "", "#/new");
  return new Editor(draft, examples, visit.signal).element;
}
