// The map screen: tools above the map, the table below it, and the selected site or zone beside it.

import { schema } from "../core/api.js";
import { button, el, isTyping, keepingFocus, select as menu, onChange, refill } from "../core/dom.js";
import { findings } from "../core/findings.js";
import { complain } from "../core/messages.js";
import { notify, settled, store } from "../core/store.js";
import { Columns } from "./map/columns.js";
import { finder } from "./map/finder.js";
import { FrontCard } from "./map/front-card.js";
import { MapView } from "./map/map-view.js";
import { overview } from "./map/overview.js";
import { forgetSelection, select, selected } from "./map/selection.js";
import { siteForm } from "./map/site-form.js";
import { SiteTable } from "./map/site-table.js";
import { deleteRows, ROLES, rowsAt, siteRows } from "./map/sites.js";
import { addingSite, closingStreets, drawingZone, placingSite } from "./map/tools.js";
import { zoneForm } from "./map/zone-form.js";
import { deleteZone, zones } from "./map/zones.js";

class MapScreen {
  view = new MapView();
  card = new FrontCard();
  form = el("div", { class: "panel-form", id: "panel" });
  columns = new Columns({ properties: {} });
  table = new SiteTable(this.columns, (row) => this.view.reveal(row));
  role = "customer";
  whenForm = onChange();

  constructor(root) {
    const toolbar = el("div", { class: "toolbar" });
    root.append(
      toolbar,
      this.view.node,
      this.table.node,
      el("aside", { class: "panel" }, this.form, this.card.node),
    );
    this.view.start();
    refill(toolbar, this.toolbar());
    addEventListener("keydown", (event) => root.hidden || this.key(event));
    // A button that is redrawn between press and release gets no click, so the form waits for the release.
    this.form.addEventListener(
      "pointerdown",
      (event) => (this.isPressed = event.target.tagName !== "SELECT"),
    );
    for (const kind of ["pointerup", "pointercancel"])
      addEventListener(kind, () => this.isPressed && setTimeout(() => notify((this.isPressed = false))));
    schema("sites").then(({ properties }) => {
      this.columns.known = properties;
      [this.whenForm, this.table.whenRows] = [onChange(), onChange()];
      notify();
    }, complain);
  }

  toolbar() {
    const { view } = this;
    const roads = () => view.roads.plain.roads;
    const done = () => view.use();
    this.tools = {
      site: () => addingSite(this.role, this.columns.needs(this.role), (row) => this.added(row)),
      zone: () => drawingZone(view.map, done),
      streets: () => closingStreets(view.map, roads, done),
    };
    const labels = { site: ["Add", "A"], zone: ["Draw a zone", "D"], streets: ["Close streets", "C"] };
    this.shortcuts = Object.fromEntries(
      Object.entries(labels).map(([name, [, key]]) => [key.toLowerCase(), name]),
    );
    this.buttons = Object.entries(labels).map(([name, [label, key]]) =>
      button(label, () => this.toggle(name), { name, id: `tool-${name}`, title: `Key: ${key}` }),
    );
    this.chooseRole = (role) => {
      this.role = this.buttons[0].nextSibling.value = role;
      view.use(this.tools.site());
    };
    const roles = Object.keys(ROLES).map((role) => [role, `a ${role}`]);
    const [add, ...others] = this.buttons;
    return [
      el(
        "span",
        { class: "joined" },
        add,
        menu(roles, this.role, this.chooseRole, { name: "role", "aria-label": "Role" }),
      ),
      others,
      button("Show all", () => view.fit(), { title: "Bring all the sites into view" }),
      el("span", { class: "gap" }),
      view.roads.chooser,
      finder({ roads, showSite: (row) => this.showSite(row), showStreet: (name) => view.showStreet(name) }),
    ];
  }

  toggle(name) {
    if (this.view.tool.name === name) return this.view.use();
    select();
    this.view.use(this.tools[name]());
    this.view.canvas.focus({ preventScroll: true });
  }

  /** The first thing that a new site lacks gets the focus. */
  async added(row) {
    this.view.use();
    await settled();
    const isUntouched = row === selected("site") && !this.form.contains(document.activeElement);
    if (isUntouched) this.form.querySelector('[aria-invalid="true"], [name^="site-demand"]')?.focus();
  }

  showSite(row) {
    select("site", row);
    this.view.reveal(row);
  }

  showZone(number) {
    select("zone", number);
    this.view.showBounds(this.view.zones.bounds(number));
  }

  key(event) {
    const { key, target } = event;
    const { tool, map, canvas } = this.view;
    if (
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      document.querySelector("dialog[open], :popover-open")
    )
      return;
    if (isTyping(event) || target.tagName === "SELECT") return;
    if (key === "Enter" && target.closest("button, a, summary")) return;
    const [row, zone] = [selected("site"), selected("zone")];
    if (tool.key?.(key)) event.preventDefault();
    else if (key === "Escape") tool.hint ? this.view.use() : select();
    else if (key === " " && target === canvas && tool.hint) tool.click({ latlng: map.getCenter() });
    else if (key === "Delete" && row !== null) deleteRows(rowsAt(row));
    else if (key === "Delete" && zone !== null) deleteZone(zone);
    else if (Object.hasOwn(this.shortcuts, key)) this.toggle(this.shortcuts[key]);
  }

  drawForm(row, zone) {
    const { view } = this;
    const actions = {
      place: (own) => view.use(placingSite(own, () => view.use())),
      closeStreets: () => view.use(this.tools.streets()),
      showZone: (number) => this.showZone(number),
    };
    if (row !== null) return siteForm(row, this.columns, actions);
    return zone === null ? overview(actions) : zoneForm(zone, actions);
  }

  update(state) {
    if (state.scenario !== this.scenario) forgetSelection();
    this.scenario = state.scenario;
    this.view.update(state);
    this.table.update(state);
    this.card.update(state);
    for (const each of this.buttons) each.setAttribute("aria-pressed", each.name === this.view.tool.name);
    const [row, zone, { problems, warnings }] = [selected("site"), selected("zone"), findings()];
    const subject =
      row !== null ? [state.sites.columns, rowsAt(row).map((each) => siteRows()[each])] : zones()[zone];
    const inputs = [row, zone, subject ?? [state.sites.rows, zones()], state.settings, problems, warnings];
    if (!this.isPressed) this.whenForm(inputs, () => this.redrawForm(row, zone));
  }

  /** What was half typed for one site must not turn up in the form of the next. */
  redrawForm(row, zone) {
    const draw = () => refill(this.form, this.drawForm(row, zone));
    const subject = JSON.stringify([store.state.scenario, row, zone]);
    keepingFocus(this.form, subject === this.subject ? draw : () => this.form.replaceChildren());
    if (subject === this.subject) return;
    this.subject = subject;
    draw();
    this.form.scrollTop = 0;
  }

  /** `add` is the role of a site to add with the next click. */
  show({ problem, add } = {}) {
    if (add) queueMicrotask(() => this.chooseRole(add));
    const row = siteRows().findIndex(({ id }) => id === problem?.sites[0]);
    const zone = zones().findIndex(({ properties }) => properties.name === problem?.zones[0]);
    if (row >= 0) this.showSite(row);
    else if (zone >= 0) this.showZone(zone);
    if (row >= 0) this.form.querySelector('[aria-invalid="true"]')?.focus();
  }

  hide() {
    this.card.forget();
    if (this.view.tool.hint) queueMicrotask(() => this.view.use());
  }
}

export const mapScreen = { id: "map", title: "Map", mount: (root) => new MapScreen(root) };
