// From files that were dropped to inputs of the scenario. We ask only what a file cannot tell.

import { get, post, upload } from "../../core/api.js";
import { el } from "../../core/dom.js";
import { ask, toast } from "../../core/messages.js";
import { edit, open, store } from "../../core/store.js";
import { answersOf, baseName, entriesOf, INPUTS, isTable, naming } from "./inputs.js";

const SIDE_FILE = /\.(shx|dbf|prj|cpg|sbn|sbx|qix|qmd|qml|tfw|ovr|aux\.xml|shp\.xml)$/i;
const ORDER = ["roads", "population", "sites", "zones", "places"];
const BY_DAY = /(^|[^a-z])day/i;

/** `screen` has `busy(job)`, `fail(name, problems)`, and `match(key, file, options)`, which waits for the user. */
export class Bringing {
  queue = Promise.resolve();

  constructor(screen) {
    this.screen = screen;
  }

  /** Files that are dropped meanwhile wait for their turn. */
  inTurn(name, work) {
    const { scenario } = store.state;
    const attempt = () => this.trying(name, () => store.state.scenario === scenario && work());
    const turn = this.queue.then(attempt).finally(() => this.screen.busy(null));
    this.queue = turn.catch(reportError);
    return turn;
  }

  async trying(name, work) {
    try {
      return await work();
    } catch (error) {
      if (!error.problems) throw error;
      this.screen.fail(name, error.problems);
    }
  }

  /** `key` says which input they are meant as, if the user has said so. */
  drop(files, key) {
    const own = [...files];
    if (!own.length) return;
    this.inTurn(own[0].name, async () => {
      const names = await upload(own, (share) =>
        this.screen.busy({ label: "Copying into the folder", share }),
      );
      const scenario = names.find((name) => name.endsWith(".toml"));
      if (scenario) return open(scenario);
      const main = names.filter((name) => !SIDE_FILE.test(name));
      if (!main.length)
        toast("These only belong to a map layer. Drop them together with its .shp file.", "problem");
      await this.take(main, key);
    });
  }

  use(name, key) {
    this.inTurn(name, () => this.take([name], key));
  }

  useStations(roads) {
    this.inTurn(roads, async () => {
      const { name } = await post("api/stations", { roads });
      await this.screen.match("sites", name);
    });
  }

  async take(names, key) {
    const files = [];
    for (const name of names) {
      this.screen.busy({ label: `Reading ${baseName(name)}` });
      const seen = await this.trying(name, () => get("api/look", { name, kind: INPUTS[key]?.kind ?? "" }));
      if (seen) files.push({ name, seen, rank: 2 * ORDER.indexOf(seen.kind) + BY_DAY.test(baseName(name)) });
    }
    this.screen.busy(null);
    for (const { name, seen } of files.toSorted((one, other) => one.rank - other.rank))
      await this.trying(name, () => this.adopt(name, seen, key));
  }

  async adopt(file, seen, asked) {
    const key = asked ?? seen.kind;
    const label = `Use ${baseName(file)}`;
    if (key === "roads") return edit({ label, settings: naming(key, [{ file }]) });
    if (!isTable(key)) return adoptPeople(file, seen, asked);
    if (key === "sites" || !seen.is_clear || entriesOf(key).length) return this.screen.match(key, file);
    return edit({ label, settings: naming(key, [{ file }]) });
  }
}

async function adoptPeople(file, { settled }, asked) {
  const isDoubtful = !asked && (entriesOf("population").length || BY_DAY.test(baseName(file)));
  const use = isDoubtful ? await whichPeople(file) : (asked ?? "population");
  if (!use) return;
  const settings =
    use === "tile"
      ? naming("population", [...entriesOf("population"), { file }], answersOf("population"))
      : naming(use, [{ file }], settled);
  await edit({ label: `Use ${baseName(file)}`, settings });
}

async function whichPeople(file) {
  const [present] = entriesOf("population").map((entry) => baseName(entry.file));
  const uses = [
    ["population", present ? `The residents, in place of ${present}` : "The residents"],
    ["population_day", "The people who are present by day"],
    present && ["tile", `The residents of a further area, beside ${present}`],
  ].filter(Boolean);
  const radio = ([value, words]) =>
    el(
      "label",
      { class: "check" },
      el("input", { type: "radio", name: "use", value, required: true }),
      words,
    );
  const body = el("div", { class: "options" }, uses.map(radio));
  return (
    (await ask(`Whom does ${baseName(file)} count?`, body, "Use it")) && body.querySelector(":checked").value
  );
}
