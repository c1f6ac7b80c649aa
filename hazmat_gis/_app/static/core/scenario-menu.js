// Choosing a scenario, copying it as a variant, and taking one off the list.

import { button, el, field, refill } from "./dom.js";
import { ask } from "./messages.js";
import { go } from "./router.js";
import { change, open, store, subscribe } from "./store.js";

export function scenarioMenu() {
  const menu = el("div", { popover: "auto", id: "scenarios", class: "popover menu" });
  const opener = el("button", { type: "button", id: "scenario", popovertarget: "scenarios" });
  const item = (label, action, attributes) =>
    button(
      label,
      () => {
        menu.hidePopover();
        action();
      },
      attributes,
    );
  menu.addEventListener("beforetoggle", () => {
    const { scenarios, scenario, folder } = store.state;
    refill(
      menu,
      el("p", { class: "help" }, `Scenarios in ${folder}`),
      scenarios.map(({ name, title }) =>
        item([title, el("small", {}, name)], () => open(name), { "aria-current": name === scenario }),
      ),
      el("hr"),
      item("Copy as a variant…", copyAsVariant),
      item("Start another city or an example", () => go("start")),
      item("Take off the list…", remove),
    );
  });
  subscribe((state) => {
    opener.hidden = !state.scenario;
    opener.textContent = opener.title = state.title ?? "";
    document.title = state.scenario ? `${state.title} · hazmat-gis` : "hazmat-gis";
  });
  return el("div", { class: "scenario" }, opener, menu);
}

export async function copyAsVariant() {
  const name = el("input", { type: "text", required: true, maxlength: 80, placeholder: "Ban in the centre" });
  const body = [
    el("p", {}, `A variant starts as a copy of “${store.state.title}”. Change it, and then compare the two.`),
    field("Name of the variant", name),
  ];
  if (
    (await ask("Copy as a variant", body, "Make the variant")) &&
    (await change("api/variant", { title: name.value }))
  )
    go("map");
}

async function remove() {
  const words = `“${store.state.title}” leaves the list. No file is deleted: ${store.state.scenario} is only renamed.`;
  if (await ask("Take this scenario off the list?", el("p", {}, words), "Take it off")) change("api/remove");
}
