// The selected zone, as a form.

import { button, checkbox, counted, el, field } from "../../core/dom.js";
import { hoursEditor } from "../../core/hours-editor.js";
import { store } from "../../core/store.js";
import { briefly, findingLines, groupField, materialBoxes, panelHead } from "./panel-parts.js";
import { materialNames } from "./sites.js";
import { changeZone, deleteZone, isStreets, linesOf, zoneFindings, zones } from "./zones.js";

const FIELDS = ["closed", "materials"];
const OVERRULED = {
  never: "Under Settings, closures are switched off, so this zone closes nothing.",
  always: "Under Settings, all closures hold at all hours, whatever is set here.",
};

/** `actions` has `closeStreets()`. */
export function zoneForm(number, actions) {
  const zone = zones()[number];
  const [{ name, closed, materials, local_access: localAccess }, found] = [
    zone.properties,
    zoneFindings(zone),
  ];
  const those = (test) => [found.problems, found.warnings].map((list) => list.filter(test).map(briefly));
  const at = (own) => {
    const [problems, warnings] = those(({ column }) => column === own);
    return { problems, warnings };
  };
  const save = (key) => (value) => changeZone(number, { [key]: value });
  // With no list, the zone also binds a material that is added later.
  const saveMaterials = (text, ticked) =>
    save("materials")(ticked.length === materialNames().length ? "" : text);
  const rename = ({ target }) => save("name")(target.value.trim());
  const hours = { name: "zone-closed", label: "Closed", always: "24/7", usual: "Mo-Fr 07:00-19:00" };
  const overruled = OVERRULED[store.state.settings.policy?.closures];
  const help = isStreets(zone)
    ? `${counted(linesOf(zone).length, "part")} of streets. Trucks may still cross them.`
    : "Drag a corner to move it, or the dot between two to add one. A right click removes a corner.";
  return [
    panelHead(name),
    findingLines(...those(({ column }) => !FIELDS.includes(column))),
    overruled && el("p", { class: "warning" }, overruled),
    field("Name", el("input", { type: "text", name: "zone-name", value: name, onchange: rename })),
    groupField("Closed to trucks", hoursEditor(closed, save("closed"), hours), at("closed")),
    groupField("Closed to", materialBoxes(materials, saveMaterials, true), at("materials")),
    groupField(
      "Local access",
      checkbox(
        "Trucks may enter to reach a site",
        localAccess !== "false",
        (on) => save("local_access")(`${on}`),
        {
          name: "zone-local-access",
        },
      ),
    ),
    el("p", { class: "help" }, help),
    el(
      "div",
      { class: "buttons" },
      isStreets(zone) && button("Add or remove streets", actions.closeStreets),
      button("Delete", () => deleteZone(number), { class: "danger", name: "delete-zone" }),
    ),
  ];
}
