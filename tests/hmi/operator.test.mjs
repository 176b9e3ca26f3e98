// An operator's work, on the example site.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import {
  checkAccessibility,
  desktop,
  eventually,
  examplePages,
  Gateway,
  launch,
  openPage,
  password,
  phone,
  signIn,
} from "./harness.mjs";

describe("the example site", () => {
  let browser, gateway;
  before(async () => ([browser, gateway] = await Promise.all([launch(), Gateway.ofTheExample()])));
  after(() => Promise.all([browser?.close(), gateway?.close()]));
  const open = (...rest) => signIn(browser, gateway.port, ...rest);

  test("signing in and out", async () => {
    const page = await openPage(browser, gateway.port);
    await page.goto("#/tags");
    await page.getByLabel("Name").fill("operator");
    await page.getByLabel("Password").fill("a guess");
    await page.press("Sign in");
    await page.shows("the name or the password is wrong");
    await page.getByLabel("Password").fill(password);
    await page.press("Sign in");
    await page.getByRole("heading", { name: "Tags" }).waitFor();
    assert.equal(await page.evaluate("document.cookie"), "");
    await page.getByRole("link", { name: "operator operator" }).click();
    await page.press("Sign out");
    await page.shows("Sign in to Polygate");
    assert.deepEqual(gateway.json("tokens", "list"), []);
    await page.done();
  });

  test("a link signs in once", async () => {
    const link = gateway.run("link", "engineer").trim();
    for (const words of ["Overview", "this link has been used"]) {
      const page = await openPage(browser, gateway.port);
      await page.goto(link);
      await page.shows(words);
      assert.ok(page.url().endsWith("/#/"));
      await page.done();
    }
  });

  test("the plant answers a setpoint, by keyboard alone", async () => {
    const page = await open("operator", "screens/Water");
    const set = async (label, text) => {
      await page.getByRole("button", { name: `Set ${label}` }).focus();
      await page.keyboard.press("Enter");
      await page.getByRole("dialog").waitFor();
      await page.keyboard.type(`${text}\n`);
    };
    await page.shows("Running", page.tag("io/running"));
    await set("Stop filling at", "401");
    await page.shows("no number within the limits");
    await page.keyboard.press("Escape");
    assert.equal(gateway.get("tank.high"), 320);
    await set("Start filling at", "50");
    await page.shows("50", page.tag("tank.low"));
    await set("Stop filling at", "100");
    await page.shows("Stopped", page.tag("io/running"));
    const audit = gateway.json("logs", "--kind", "audit").at(-1);
    assert.deepEqual([audit.source, audit.text.includes("tank.high")], ["operator", true]);
    await page.done();
  });

  test("an alarm is acknowledged from the banner, shelved, and in the journal", async () => {
    const page = await open("operator", "screens/Water");
    await page.press("Break the pump: Broken");
    await page.answer("Confirm");
    for (const tag of ["tank.high", "tank.low"]) gateway.run("set", tag, 390);
    const banner = page.locator(".banner");
    await eventually(
      async () => (await banner.textContent()).includes("The pump does not run"),
      20_000,
    );
    await page.press("Acknowledge pump-tripped", banner);
    const alarm = () => gateway.json("alarms").find(({ id }) => id === "pump-tripped");
    await eventually(() => alarm().state === "acknowledged" && alarm().user === "operator");

    await banner.getByRole("link").click();
    await page.press("Shelve pump-tripped");
    await page.getByLabel("Reason").fill("fitter on the way");
    await page.answer("Shelve");
    await page.getByRole("link", { name: "Hidden (1)" }).click();
    await page.shows("by operator: fitter on the way");
    await page.press("Unshelve pump-tripped");
    await page.getByRole("link", { name: "Journal" }).click();
    await page.shows("fitter on the way");
    await page.done();
  });

  test("a SENDCONF is confirmed", async () => {
    const page = await open("operator");
    const prompt = await eventually(() => gateway.get("WASH:BATCH/@prompt"), 90_000);
    await page.getByRole("link", { name: "WASH:BATCH" }).scrollIntoViewIfNeeded();
    await page.shows(prompt);
    await page.getByRole("link", { name: "WASH:BATCH" }).click();
    await page.press("Confirm");
    await eventually(() => gateway.get("vat.drain"));
    await page.locator(".question").waitFor({ state: "detached" });
    await page.done();
  });

  test("a faceplate, the emergency stop and the restart of a Scanner program", async () => {
    const page = await open("engineer", "programs/gas");
    await page.shows("MCF/day", page.locator("dl > div", { hasText: "Gas.Value" }));
    const faceplate = page.locator(".faceplate").first();
    const pid = gateway
      .json("describe", "gas")
      .sections.find(({ layout }) => layout === "LAYOUT_CONTROLLERS").groups[0];
    await page.press("Set Manual output", faceplate);
    await page.getByLabel("New value").fill("0.25");
    await page.answer("Write");
    await eventually(() => gateway.get(`gas/${pid.title}.OverrideValue`) === 0.25);
    await page.press("Emergency stop");
    await page.answer("Emergency stop");
    await page.shows("▶ abortState");
    await page.shows("these values may be those that it had last");
    await page.goto("#/");
    await page.shows("1 stopped program");
    await page.goto("#/programs/gas");
    await page.press("Restart");
    await page.answer("Restart");
    await page.shows("● running");
    await page.done();
  });

  test("a viewer is refused, by the page and by the gateway", async () => {
    const page = await open("viewer", "tags?find=tank.high");
    const before = gateway.get("tank.high");
    await page.getByRole("button", { name: "Write tank.high" }).click({ force: true });
    await page.shows("This needs the role operator");
    const answer = await page.evaluate(`new Promise((resolve) => {
      const socket = new WebSocket("wss://" + location.host + "/socket");
      socket.onopen = () => socket.send('1 WriteTag {"name":"tank.high","value":{"intValue":1}}');
      socket.onmessage = ({ data }) => data.startsWith("1 ") && resolve(data);
    })`);
    assert.equal(answer, "1 end 7 WriteTag needs the role operator");
    assert.equal(gateway.get("tank.high"), before);
    await page.done();
  });

  test("markup in an SMS stays text", async () => {
    const markup = '<img src=x onerror="alert(1)">';
    gateway.sms("+15550199", markup);
    await eventually(() => gateway.json("sms", "inbox").length > 0);
    const page = await open("operator", "sms/inbox");
    await page.shows(markup);
    await page.done();
  });

  for (const [name, viewport] of Object.entries({ desktop, phone })) {
    test(`every page fits a ${name}, and axe finds no barrier`, async () => {
      const page = await open("admin", "", viewport);
      await checkAccessibility(page, examplePages);
      await page.done();
    });
  }
});
