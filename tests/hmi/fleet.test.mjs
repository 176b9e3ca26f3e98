// The centre's pages, with three real gateways behind it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, describe, test } from "node:test";
import {
  checkAccessibility,
  desktop,
  eventually,
  fleetPages,
  Gateway,
  launch,
  phone,
  root,
  signIn,
} from "./harness.mjs";

describe("the example fleet", () => {
  let browser, centre;
  before(async () => {
    [browser, centre] = await Promise.all([launch(), Gateway.ofTheFleet()]);
    centre.wells.north.run("set", "demand", 200);
    centre.run(
      "rollout",
      "start",
      `${root}examples/fleet/well/pump.grd`,
      "--on",
      "*",
      "--probation",
      "1h",
    );
  });
  after(() => Promise.all([browser?.close(), centre?.close()]));
  const open = (...rest) => signIn(browser, centre.port, ...rest);
  const rows = (page) => page.locator("main tbody tr");

  test("the list shows health, follows a gateway that leaves, and is narrowed by a label", async () => {
    const page = await open("viewer");
    await page.getByRole("link", { name: "Fleet", exact: true }).click();
    await page.shows("1 active alarm", rows(page).filter({ hasText: "north" }));
    await centre.wells.south.stop();
    await page.shows("2 of 3 online");
    await page.press("Show only the absent");
    await eventually(async () => /^south.*offline/s.test(await rows(page).first().innerText()));
    await centre.wells.south.start();
    await page.getByLabel("Names, or label=value").fill("side=east");
    await page.shows("1 of 1 online");
    await page.done();
  });

  test("an acknowledgement reaches the gateway, in the operator's name", async () => {
    const page = await open("operator");
    await page.shows("Needs attention: 1 fleet alarm");
    await page.shows("north: The tank is nearly empty");
    await page.getByRole("link", { name: "1 in the fleet" }).click();
    await page.press("Acknowledge tank-low on north");
    await page.shows("acknowledged by centre:operator");
    assert.equal(centre.wells.north.json("alarms")[0].state, "acknowledged");
    await page.done();
  });

  test("the log is searched across gateways, and its text stays text", async () => {
    centre.wells.east.run("force", "demand", 5, "-m", "<b>Bold</b> claim");
    await eventually(() => centre.json("fleet", "logs", "bold", "--kind", "audit").length > 0);
    const page = await open("viewer", "fleet/log?kind=audit");
    await page.getByLabel("Search the text").fill("bold");
    await eventually(async () => (await rows(page).count()) === 1);
    assert.match(await rows(page).innerText(), /^east.*<b>Bold<\/b> claim/s);
    await page.done();
  });

  test("a trend has a pen for each gateway, and exports their samples", async () => {
    const page = await open("viewer", "fleet/trends?span=60");
    await page.getByRole("link", { name: "tank.level" }).click();
    await page.shows(/north \d/, page.locator(".legend"));
    const [download] = await Promise.all([page.waitForEvent("download"), page.press("Export CSV")]);
    const [header, ...lines] = readFileSync(await download.path(), "utf8")
      .trim()
      .split("\r\n");
    assert.equal(header, "gateway,time,value,quality");
    assert.deepEqual(
      [...new Set(lines.map((line) => line.split(",")[0]))],
      ["east", "north", "south"],
    );
    await page.done();
  });

  test("a rollout is stopped at once, and resumed after a question", async () => {
    const page = await open("admin", "fleet/rollouts?id=1");
    await page.shows("watching");
    await page.press("Stop rollout 1");
    await page.shows("admin has stopped it");
    await page.press("Resume rollout 1");
    assert.equal(centre.json("rollout", "show", 1).state, "stopped");
    await page.answer("Resume");
    await eventually(() => centre.json("rollout", "show", 1).state === "running");
    await page.done();
  });

  test("a gateway's overview shows its uplink", async () => {
    const page = await signIn(browser, centre.wells.east.port, "viewer");
    await page.shows("● online", page.locator("section", { hasText: "Records waiting" }));
    await page.done();
  });

  for (const [name, viewport] of Object.entries({ desktop, phone })) {
    test(`every page fits a ${name}, and axe finds no barrier`, async () => {
      const page = await open("admin", "", viewport);
      await checkAccessibility(page, fleetPages);
      await page.done();
    });
  }
});
