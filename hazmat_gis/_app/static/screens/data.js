// The Data screen: bringing in roads, population, sites, zones and places.

import { get } from "../core/api.js";
import { button, el } from "../core/dom.js";
import { findings } from "../core/findings.js";
import { complain } from "../core/messages.js";
import { progressLine } from "../core/plan-controls.js";
import { redrawing } from "../core/redrawing.js";
import { go } from "../core/router.js";
import { store } from "../core/store.js";
import { Bringing } from "./data/bringing.js";
import { filePicker, hasQuestions, inputCard } from "./data/cards.js";
import { askForArea, download, stopDownload } from "./data/download.js";
import { baseName, dataSettings, entriesOf, groupsOf, INPUTS, usedFiles } from "./data/inputs.js";
import { Matcher } from "./data/matcher.js";
import { nextSteps } from "./data/next-steps.js";
import { materialNames } from "./map/sites.js";
import { addStartingValues } from "./settings/starting-values.js";

class DataScreen {
  bringing = new Bringing(this);
  matcher = new Matcher();
  progress = progressLine();
  downloading = progressLine(() => stopDownload(this.job).catch(complain));
  content = el("div", { class: "data-columns" });
  redraw = redrawing(this.content);
  /** What each file was understood to be: null while it is being read. */
  looks = new Map();
  unfolded = new Set();
  failures = [];
  inFolder = [];

  constructor(root) {
    const zone = el(
      "div",
      { class: "drop-zone", id: "drop-zone" },
      el(
        "div",
        {},
        el("strong", {}, "Drop your files anywhere on this page"),
        el(
          "p",
          { class: "help" },
          `We work out what each one is. They are copied into the folder, up to ${store.state.most_upload_mb.toLocaleString("en")} MB each, and never changed.`,
        ),
      ),
      filePicker("Choose files…", (files) => this.drop(files), { class: "primary" }),
    );
    this.list = el(
      "div",
      { class: "sheet data" },
      el("h1", {}, "Data"),
      zone,
      this.progress.node,
      this.downloading.node,
      this.content,
    );
    this.matcher.node.hidden = true;
    root.append(this.list, this.matcher.node);
    this.root = root;
    for (const kind of ["dragover", "dragleave", "drop"])
      root.addEventListener(kind, (event) => {
        if (!event.dataTransfer.types.includes("Files")) return;
        event.preventDefault();
        zone.classList.toggle("over", kind === "dragover");
        if (kind === "drop") this.drop(event.dataTransfer.files);
      });
  }

  drop(files) {
    this.failures = [];
    this.bringing.drop(files);
  }

  busy(job) {
    this.progress.show(job);
    if (!job) this.listFolder();
  }

  fail(name, problems) {
    this.failures = [...this.failures.filter((each) => each.name !== name), { name, problems }];
    this.update();
  }

  async match(key, file, place) {
    [this.list.hidden, this.matcher.node.hidden] = [true, false];
    this.root.scrollTop = 0;
    const isUsed = await this.matcher.open(key, file, place).finally(() => {
      [this.list.hidden, this.matcher.node.hidden] = [false, true];
    });
    if (isUsed && this.matcher.kind === "sites" && !materialNames().length) await addStartingValues();
  }

  rematch(key, place) {
    const { file } = groupsOf(key)[place][0];
    this.bringing.inTurn(file, () => this.match(key, file, place));
  }

  async download(key) {
    const order = !this.job && (await askForArea(key));
    if (!order) return;
    this.failures = [];
    const hear = (job) => this.downloading.show((this.job = job));
    const problems = await this.bringing.trying("The download", () => download(order, hear));
    hear(null);
    if (problems?.length) this.fail("The download", problems);
    this.listFolder();
  }

  seen(key, name) {
    const query = { name, kind: INPUTS[key].kind, layer: dataSettings()[`${key}_layer`] ?? "" };
    const id = JSON.stringify(query);
    if (!this.looks.has(id)) {
      this.looks.set(id, null);
      get("api/look", query)
        .catch((error) => ({ problems: error.problems ?? complain(error) }))
        .then((seen) => this.update(this.looks.set(id, seen)));
    }
    return this.looks.get(id);
  }

  roads() {
    const [entry] = entriesOf("roads");
    return entry && this.seen("roads", entry.file);
  }

  fold(name, summary, content) {
    const ontoggle = ({ target }) => this.unfolded[target.open ? "add" : "delete"](name);
    return el("details", { open: this.unfolded.has(name), ontoggle }, el("summary", {}, summary), content);
  }

  listFolder() {
    get("api/inputs").then(({ names }) => this.update((this.inFolder = names)), complain);
  }

  failureNotes() {
    const dismiss = (failure) => () =>
      this.update((this.failures = this.failures.filter((each) => each !== failure)));
    return this.failures.map((failure) =>
      el(
        "div",
        { class: "problem failure", role: "alert" },
        el(
          "div",
          {},
          failure.problems.map(({ text }) => el("p", {}, text)),
        ),
        button("×", dismiss(failure), { class: "quiet", "aria-label": "Dismiss" }),
      ),
    );
  }

  unused() {
    const names = this.inFolder.filter((name) => !usedFiles().includes(name));
    const item = (name) =>
      el(
        "li",
        {},
        el("span", { title: name }, name),
        button("Use", () => this.bringing.use(name), {
          class: "link",
          "aria-label": `Use ${baseName(name)}`,
        }),
      );
    return (
      names.length > 0 &&
      el(
        "section",
        { class: "unused" },
        el("h3", {}, "In the folder, and not used"),
        el("ul", {}, names.map(item)),
      )
    );
  }

  update() {
    const { state } = store;
    if (!state.scenario) return;
    if (this.scenario && state.scenario !== this.scenario) {
      this.failures = [];
      this.matcher.close?.(false);
    }
    this.scenario = state.scenario;
    const looks = [...this.looks].filter(([, seen]) => seen);
    this.redraw([state.scenario, state.version, findings(), looks, this.failures, this.inFolder], () => [
      el(
        "div",
        {},
        this.failureNotes(),
        el(
          "div",
          { class: "inputs" },
          Object.keys(INPUTS).map((key) => inputCard(key, this)),
        ),
      ),
      el("div", {}, nextSteps(hasQuestions(this)), this.unused()),
    ]);
  }

  show({ problem } = {}) {
    for (const [id, seen] of this.looks) if (seen?.problems) this.looks.delete(id);
    this.listFolder();
    const key = Object.keys(INPUTS).findLast((each) => problem?.key[1]?.startsWith(each));
    document.getElementById(`input-${key}`)?.scrollIntoView({ block: "nearest" });
  }
}

// A file that is dropped on another screen would take the page's place in the tab.
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  if (store.state?.scenario && location.hash !== "#data") go("data");
});
addEventListener("drop", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());

export const dataScreen = { id: "data", title: "Data", mount: (root) => new DataScreen(root) };
