// One input as a row: its files, what each was understood to be, and what is still to be said or mended.

import { button, counted, el, field, select } from "../../core/dom.js";
import { findings } from "../../core/findings.js";
import { problemList } from "../../core/problem-list.js";
import { edit, store } from "../../core/store.js";
import {
  baseName,
  dataSettings,
  entriesOf,
  groupsOf,
  INPUTS,
  isTable,
  lacksBase,
  removeGroup,
} from "./inputs.js";

const QUESTIONS = {
  unit: [
    "What does the number in a cell count?",
    "The file does not say. Choose the one whose total is the area’s population.",
  ],
  layer: ["Which layer has the people?"],
  band: ["Which band has the people?"],
};
const ANSWERS = { per_cell: "People per cell", per_km2: "People per km²" };
const ROLES = ["customer", "terminal", "depot", "plant"];

export function filePicker(label, onFiles, attributes = {}) {
  const input = el("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => {
    onFiles([...input.files]);
    input.value = "";
  });
  return [button(label, () => input.click(), attributes), input];
}

const figure = (value) => (typeof value === "number" ? value.toLocaleString("en") : value);

const factLine = (facts) =>
  Object.entries(facts).map(([label, value]) => el("span", {}, `${label}: `, el("b", {}, figure(value))));

const overlap = (one, other) =>
  one[0] <= other[2] && other[0] <= one[2] && one[1] <= other[3] && other[1] <= one[3];

/** Those about the files themselves. A site's own problems stand on the map. */
function findingsOf(key) {
  const files = entriesOf(key).map(({ file }) => file);
  const isOwn = ({ key: [table, name = ""], file, sites, zones }) => {
    const input = name.replace(/_(unit|layer|band|crs|encoding)$/, "");
    const isUnread = store.state.partial.includes(key);
    if (sites.length || zones.length) return isUnread && files.includes(file);
    return table === "data" ? input === key : files.includes(file);
  };
  const { problems, warnings } = findings();
  return files.length
    ? {
        problems: problems.filter((each) => isOwn(each) && !lacksBase(each)),
        warnings: warnings.filter(isOwn),
      }
    : { problems: [], warnings: [] };
}

/** The options that the file leaves open. */
function questionsOf(key, seen) {
  const given = (option) => dataSettings()[`${key}_${option}`];
  return Object.entries(isTable(key) ? {} : (seen?.questions ?? {}))
    .filter(([option]) => !(option in seen.settled && given(option)))
    .map(([option, answers]) => ({ option, answers, given: String(given(option) ?? "") }));
}

function question(key, { option, answers, given }) {
  const [label, help] = QUESTIONS[option];
  const choices = [
    ...(answers.includes(given) ? [] : [[given, given || "Choose…"]]),
    ...answers.map((each) => [each, ANSWERS[each] ?? each]),
  ];
  const save = (value) =>
    edit({ label: `Set the ${option} of the population`, settings: [[["data", `${key}_${option}`], value]] });
  return el(
    "div",
    { class: given ? "question" : "question open" },
    field(label, select(choices, given, save, { name: `${key}-${option}` }), { help: !given && help }),
  );
}

function howRead(group) {
  const [{ layer, crs }] = group;
  const filters = Object.keys(group[0].where ?? {});
  const fills = new Set(
    group.flatMap(({ fill = {} }) => Object.keys(fill).filter((name) => fill[name] !== "")),
  );
  if (filters.length) fills.delete("role");
  return [
    layer && `Sheet or layer “${layer}”`,
    crs && `Coordinates in ${crs}`,
    filters.length > 0 && `Rows chosen by ${filters.join(", ")}`,
    fills.size > 0 && `${counted(fills.size, "value")} filled in`,
  ].map((words) => (words ? el("span", {}, words) : null));
}

function fileRow(key, group, place, screen) {
  const { file } = group[0];
  const seen = isTable(key) ? null : screen.seen(key, file);
  const roads = key !== "roads" && screen.roads()?.bounds;
  const facts = () => {
    if (isTable(key)) return file.startsWith("edits/") ? "Holds your changes from the map." : howRead(group);
    return seen ? factLine(seen.facts ?? {}) : "Reading…";
  };
  return el(
    "div",
    { class: "input-file" },
    el("div", {}, el("strong", { title: file }, baseName(file)), el("p", { class: "facts help" }, facts())),
    el(
      "div",
      { class: "buttons" },
      isTable(key) &&
        button("Columns and rows…", () => screen.rematch(key, place), { name: `match-${key}-${place}` }),
      button("Remove", () => removeGroup(key, place), {
        class: "link",
        title: "The file stays in the folder",
      }),
    ),
    seen?.bounds &&
      roads &&
      !overlap(seen.bounds, roads) &&
      el("p", { class: "problem" }, "It covers another area than the roads."),
  );
}

function totals(key) {
  const { sites, zones } = store.state;
  if (key === "zones") return zones.length ? counted(zones.length, "zone") : null;
  if (key !== "sites") return null;
  const count = (role) => new Set(sites.rows.flatMap((row) => (row.role === role ? [row.id] : []))).size;
  const lines = ROLES.filter(count).map((role) => counted(count(role), role));
  return lines.join("\n");
}

function stationsOffer(screen) {
  const { stations } = screen.roads() ?? {};
  if (!stations || entriesOf("sites").some(({ file }) => file.startsWith("filling-stations"))) return null;
  const use = () => screen.bringing.useStations(entriesOf("roads")[0].file);
  return el(
    "p",
    { class: "offer" },
    `The roads file holds ${counted(stations, "filling station")}. `,
    button("Use them as customers…", use, { class: "link", name: "stations" }),
  );
}

/** Whether some file has left a question open. */
export const hasQuestions = (screen) =>
  ["population", "population_day"].some((key) =>
    entriesOf(key)
      .slice(0, 1)
      .some(({ file }) => questionsOf(key, screen.seen(key, file)).some(({ given }) => !given)),
  );

export function inputCard(key, screen) {
  const { title, help, isNeeded } = INPUTS[key];
  const groups = groupsOf(key);
  const seen = groups.length && !isTable(key) ? screen.seen(key, groups[0][0].file) : null;
  const questions = questionsOf(key, seen);
  const found = findingsOf(key);
  const isAsked = questions.some(({ given }) => !given);
  const problems =
    seen?.problems ??
    found.problems.filter(
      (each) => !questions.some(({ option, given }) => !given && each.key[1] === `${key}_${option}`),
    );
  const state = problems.length ? "bad" : isAsked ? "asks" : "good";
  const status = groups.length ? state : isNeeded ? "lacking" : "optional";
  const pick = groups.length ? (isTable(key) ? "Add a file…" : "Replace…") : "Choose a file…";
  const remarks =
    found.warnings.length > 0 &&
    screen.fold(
      `remarks-${key}`,
      counted(found.warnings.length, "remark"),
      found.warnings.map(({ text }) => el("p", { class: "warning" }, text)),
    );
  return el(
    "section",
    { class: `input ${status}`, id: `input-${key}` },
    el(
      "div",
      { class: "input-name" },
      el("h3", {}, title),
      el("small", {}, totals(key) || (!isNeeded && "optional")),
    ),
    el(
      "div",
      { class: "input-body" },
      groups.length
        ? groups.map((group, place) => fileRow(key, group, place, screen))
        : el("p", { class: "help" }, help),
      questions.map((each) => question(key, each)),
      problems.length > 0 && problemList(problems.map((each) => ({ text: each.text }))),
      remarks,
      key === "sites" && stationsOffer(screen),
    ),
    el(
      "div",
      { class: "input-actions" },
      filePicker(pick, (files) => screen.bringing.drop(files, key), { name: `pick-${key}` }),
      !groups.length &&
        ["roads", "population"].includes(key) &&
        button("Download…", () => screen.download(key), { name: `download-${key}` }),
    ),
  );
}
