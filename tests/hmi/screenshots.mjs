// Takes a picture of every page of the example site, at two widths.
// Usage: node tests/hmi/screenshots.mjs FOLDER [SECONDS to let the site run first]

import { setTimeout as sleep } from "node:timers/promises";
import { desktop, examplePages, Gateway, launch, phone, signIn } from "./harness.mjs";

const [folder, seconds = 0] = process.argv.slice(2);
const [browser, gateway] = await Promise.all([launch(), Gateway.ofTheExample()]);
try {
  await sleep(1000 * seconds);
  gateway.run("force", "gas.beacon", "true", "-m", "lamp test");
  gateway.sms("+15550100", "STATUS");
  for (const [width, viewport] of Object.entries({ desktop, phone })) {
    const page = await signIn(browser, gateway.port, "admin", "", viewport);
    for (const [name, [path]] of Object.entries(examplePages)) {
      await page.goto(`#/${path}`);
      await sleep(1200);
      await page.screenshot({ path: `${folder}/${width}-${name}.png` });
    }
    await page.done();
  }
} finally {
  await Promise.all([browser.close(), gateway.close()]);
}
