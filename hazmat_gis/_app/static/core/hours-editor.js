// Weekly hours as days and times to click, in place of OpenStreetMap's notation. The notation stays at hand.

import { button, el, select } from "./dom.js";

const DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const DAY_NAMES = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const WEEK = [0, 1, 2, 3, 4, 5, 6];
const RANGE = `(?:${DAYS.join("|")})(?:-(?:${DAYS.join("|")}))?`;
const CLOCK = String.raw`(?:(?:[01]\d|2[0-3]):[0-5]\d|24:00)`;
const SPAN = `${CLOCK}-${CLOCK}`;
const RULE = new RegExp(
  `(?<days>${RANGE}(?:,${RANGE})* )?(?<spans>${SPAN}(?:, ?${SPAN})*)(?<next>[;,] ?|$)`,
  "y",
);

function daysIn(ranges) {
  const days = ranges.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map((day) => DAYS.indexOf(day));
    return WEEK.slice(0, ((last - first + 7) % 7) + 1).map((step) => (first + step) % 7);
  });
  return WEEK.filter((day) => days.includes(day));
}

/** A list of `{days, from, to}` that add up. It is null for a text that means anything more. */
export function parseHours(text) {
  const periods = [];
  let replaces = false;
  for (RULE.lastIndex = 0; RULE.lastIndex < text.length; ) {
    const rule = RULE.exec(text)?.groups;
    if (!rule) return null;
    const days = rule.days ? daysIn(rule.days.trim()) : WEEK;
    if (replaces && periods.some((earlier) => earlier.days.some((day) => days.includes(day)))) return null;
    for (const span of rule.spans.split(/, ?/))
      periods.push({ days, from: span.slice(0, 5), to: span.slice(6) });
    replaces = rule.next.startsWith(";");
  }
  return periods.length ? periods : null;
}

function spellDays(days) {
  const starts = days.filter((day) => !days.includes(day - 1));
  const ends = days.filter((day) => !days.includes(day + 1));
  return starts.map((day, place) => DAYS[day] + (ends[place] > day ? `-${DAYS[ends[place]]}` : "")).join(",");
}

/** After a comma, a rule adds to the others. */
export const spellHours = (periods) =>
  periods.map(({ days, from, to }) => `${spellDays(days)} ${from}-${to}`).join(", ");

/** "7", "730" and "7.30" as a time of day, or null. */
function asClock(typed) {
  const [, hour, minute = "00"] = typed.trim().match(/^(\d{1,2}?)(?:[:.h]?(\d\d))?$/) ?? [];
  const clock = `${hour?.padStart(2, "0")}:${minute}`;
  return new RegExp(`^${CLOCK}$`).test(clock) ? clock : null;
}

function periodRow(period, name, change, remove) {
  const { days, from, to } = period;
  const chips = WEEK.map((day) => {
    const toggled = WEEK.filter((each) => days.includes(each) !== (each === day));
    const attributes = {
      "aria-pressed": days.includes(day),
      "aria-label": DAY_NAMES[day],
      name: `${name}-${day}`,
    };
    return button(DAYS[day], () => toggled.length && change({ days: toggled }), attributes);
  });
  const time = (end, label) => {
    const onchange = ({ target }) => {
      const clock = asClock(target.value);
      target.setCustomValidity(clock ? "" : "Write a time of day, such as 07:30 or 19:00.");
      if (!target.reportValidity()) return;
      target.value = clock;
      change({ [end]: clock });
    };
    return el("input", {
      type: "text",
      value: period[end],
      name: `${name}-${end}`,
      "aria-label": label,
      onchange,
    });
  };
  return el(
    "div",
    { class: "period" },
    el("div", { class: "days" }, chips),
    el(
      "div",
      { class: "times" },
      time("from", "From"),
      "to",
      time("to", "To"),
      to <= from && el("small", {}, "the next day"),
      remove && button("Remove", remove, { class: "link" }),
    ),
  );
}

/**
 * `always` is the text that stands for all hours, and `usual` the one to start set hours from. `name` tells
 * its controls from another editor's.
 */
export function hoursEditor(text, onchange, { name, label, always, usual }) {
  const isAlways = text === always || text === "24/7";
  const modes = [
    ["always", "Always"],
    ["set", "At set hours"],
  ];
  const switchTo = (mode) => onchange(mode === "always" ? always : usual);
  const mode = select(modes, isAlways ? "always" : "set", switchTo, {
    name: `${name}-mode`,
    "aria-label": label,
  });
  if (isAlways) return el("div", { class: "hours" }, mode);
  const periods = parseHours(text);
  const save = (changed) => onchange(spellHours(changed));
  const rows = periods?.map((period, place) =>
    periodRow(
      period,
      `${name}-${place}`,
      (change) => save(periods.with(place, Object.assign(period, change))),
      periods.length > 1 && (() => save(periods.toSpliced(place, 1))),
    ),
  );
  const add = () => save([...periods, { days: [5], from: "08:00", to: "12:00" }]);
  const typed = el("input", {
    type: "text",
    value: text,
    name: `${name}-text`,
    "aria-label": `${label}, as text`,
    placeholder: usual,
    onchange: ({ target }) => onchange(target.value.trim()),
  });
  return el(
    "div",
    { class: "hours" },
    mode,
    rows,
    periods && button("Add other hours", add, { class: "link", name: `${name}-add` }),
    el("label", { class: "as-text" }, "As text", typed),
  );
}
