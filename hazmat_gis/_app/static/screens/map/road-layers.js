// The map's roads, and over them those that are barred to a material, with the reason under the pointer.

import { get } from "../../core/api.js";
import { el, keepingFocus, onChange, refill, select } from "../../core/dom.js";
import { notify, store } from "../../core/store.js";
import { Roads, roadTiles } from "./roads.js";
import { materialNames, pointOf } from "./sites.js";

const MAIN = /^(motorway|trunk|primary)/;
const MIDDLING = /^(secondary|tertiary)/;
const ACCESS = {
  local: { colour: "#7b4fb5", words: "Only to reach a site" },
  timed: { colour: "#e08a00", words: "Closed at some hours" },
  banned: { colour: "#c62828", words: "Barred" },
};
const REACH_PX = 7;

const widening = (zoom) => Math.min(Math.max(1.35 ** (zoom - 13), 0.55), 4);

const roadPens = (zoom) => [
  {
    colour: "#ccd1d8",
    width: 0.9 * widening(zoom),
    takes: (kind) => !MAIN.test(kind) && !MIDDLING.test(kind),
  },
  { colour: "#aab2bd", width: 1.5 * widening(zoom), takes: (kind) => MIDDLING.test(kind) },
  { colour: "#8793a3", width: 2.1 * widening(zoom), takes: (kind) => MAIN.test(kind) },
];

const accessPens = (zoom) =>
  Object.entries(ACCESS).map(([access, { colour }]) => ({
    colour,
    width: 2.2 * widening(zoom),
    takes: (each) => each === access,
  }));

/** Roads from the server, fetched again when what they depend on changes. */
class Fetched {
  roads = null;
  status = "";

  constructor(map, path, tiles) {
    Object.assign(this, { map, path, tiles });
  }

  /** After a refusal, any change to the files is a reason to try again. */
  async want(query, inputs) {
    const key = JSON.stringify([query, inputs]);
    const { version } = store.state;
    if (store.unsaved || this.isLoading || (key === this.key && (this.refusedAt ?? version) === version))
      return;
    if (JSON.stringify(query) !== JSON.stringify(this.query)) this.show(null);
    Object.assign(this, { key, query, refusedAt: null, status: "", isLoading: Boolean(query) });
    if (!query) return;
    try {
      this.show(new Roads(await get(this.path, query)));
    } catch (error) {
      if (!error.problems) throw error;
      Object.assign(this, { refusedAt: version, status: error.problems[0].text });
      this.show(null);
    }
    this.isLoading = false;
    notify();
  }

  show(roads) {
    this.layer?.remove();
    Object.assign(this, { roads, layer: roads && this.tiles(roads).addTo(this.map) });
  }
}

export class RoadLayers {
  material = "";
  chooser = el("label", { class: "barred" });
  legend = el("div", { class: "map-card legend", hidden: true });
  whenChooser = onChange();
  whenLegend = onChange();

  constructor(map) {
    this.map = map;
    this.plain = new Fetched(map, "api/roads", (roads) =>
      roadTiles(roads, "highway", roadPens, { zIndex: 1 }),
    );
    this.barred = new Fetched(map, "api/barred", (roads) =>
      roadTiles(roads, "access", accessPens, { zIndex: 2 }),
    );
  }

  update({ scenario, settings, zones, sites }) {
    if (!materialNames().includes(this.material)) this.material = "";
    const { material } = this;
    // Only the roads around the sites are read, so sites in another town need others.
    const somewhere = sites.rows.map(pointOf).find(Boolean);
    const town = somewhere && [somewhere.lat, somewhere.lng].map((degrees) => Math.round(5 * degrees));
    this.plain.want({ scenario }, [settings.data?.roads, town]);
    this.barred.want(material ? { scenario, material } : null, material && [settings, zones]);
    const choose = (name) => {
      this.material = name;
      notify();
    };
    const choices = [["", "not shown"], ...materialNames().map((name) => [name, name])];
    this.whenChooser([choices, material], () =>
      keepingFocus(this.chooser, () =>
        refill(this.chooser, "Roads barred to ", select(choices, material, choose, { name: "barred" })),
      ),
    );
    this.legend.hidden = !material;
    this.whenLegend([material, this.barred.isLoading, this.barred.status, this.barred.roads?.count], () =>
      refill(this.legend, el("h3", {}, `Roads barred to ${material}`), this.legendLines()),
    );
  }

  legendLines() {
    const { isLoading, status, roads } = this.barred;
    if (isLoading || status)
      return el("p", { class: status ? "problem" : "help" }, status || "Reading the signs…");
    if (!roads?.count) return el("p", { class: "help" }, "No sign or zone bars it from any road.");
    const line = ({ colour, words }) => el("div", {}, el("i", { style: `background:${colour}` }), words);
    return [
      Object.values(ACCESS).reverse().map(line),
      el("p", { class: "help" }, "Point at a road to see why."),
    ];
  }

  /** What there is to say of the road at a place, or null. */
  describe(latlng) {
    const [{ roads }, barred] = [this.plain, this.barred.roads];
    const road = barred?.nearest(this.map, latlng, REACH_PX);
    if (road == null) {
      const open = roads?.nearest(this.map, latlng, REACH_PX);
      return (open != null && roads.text("name", open)) || null;
    }
    const [name, access, hours, reason] = ["name", "access", "hours", "reason"].map((each) =>
      barred.text(each, road),
    );
    return [
      el("strong", {}, name || "A road without a name"),
      el("div", {}, ACCESS[access].words, hours && `: ${hours}`),
      el("div", { class: "help" }, reason),
    ];
  }
}
