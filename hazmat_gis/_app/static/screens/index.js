// The screens, in the order of their tabs: data, map, settings, result, compare. The first has no tab.
//
// A screen is `{ id, title, withoutScenario, mount(root) }`. `mount` is called once, and returns an object with
// any of these:
//   update(state)  while it is shown, whenever the state, its findings or the planning change
//   show(detail)   when it is opened. `detail` is what `go` was given, such as `{ problem }` from the list
//   hide()         when it is left

import { compareScreen } from "./compare.js";
import { dataScreen } from "./data.js";
import { mapScreen } from "./map.js";
import { resultScreen } from "./result.js";
import { settingsScreen } from "./settings.js";
import { startScreen } from "./start.js";

export const SCREENS = [startScreen, dataScreen, mapScreen, settingsScreen, resultScreen, compareScreen];
