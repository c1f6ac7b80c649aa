// Starts the page.

import { drawBar } from "./core/bar.js";
import { startChecking } from "./core/findings.js";
import { startPlanning } from "./core/planning.js";
import { startRouter } from "./core/router.js";
import { notify, startStore } from "./core/store.js";
import { SCREENS } from "./screens/index.js";

await startStore();
document.getElementById("opening").remove();
startChecking();
startPlanning();
startRouter(document.getElementById("screens"), SCREENS);
drawBar(document.getElementById("bar"), SCREENS);
notify();
