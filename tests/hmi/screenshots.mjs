// Takes a picture of every page of the example site and of the example centre, at two widths.
// Usage: node tests/hmi/screenshots.mjs FOLDER [SECONDS to let the sites run first]

import { setTimeout as sleep } from "node:timers/promises";
import {
  desktop,
  examplePages,
  fleetPages,
  Gateway,
  launch,
  phone,
  root,
  signIn,
} from "./harness.mjs";

const [folder, seconds = 0] = process.argv.slice(2);
const [browser, gateway, centre] = await Promise.all([
  launch(),
  Gateway.ofTheExample(),
  Gateway.ofTheFleet(),
]);

async function photograph(port, pages) {
  for (const [width, viewport] of Object.entries({ desktop, phone })) {
    const page = await signIn(browser, port, "admin", "", viewport);
    for (const [name, [path]] of Object.entries(pages)) {
      await page.goto(`#/${path}`);
      await sleep(1200);
      await page.screenshot({ path: `${folder}/${width}-${name}.png` });
    }
    await page.done();
  }
}

try {
  await sleep(1000 * seconds);
  gateway.run("force", "gas.beacon", "true", "-m", "lamp test");
  gateway.sms("+15550100", "STATUS");
  centre.wells.north.run("set", "demand", 200);
  centre.run("rollout", "start", `${root}examples/fleet/well/pump.grd`, "--on", "*");
  await photograph(gateway.port, examplePages);
  await photograph(centre.port, fleetPages);
} finally {
  await Promise.all([browser.close(), gateway.close(), centre.close()]);
}
