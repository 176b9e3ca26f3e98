// A metered link that comes and goes, to a gateway with very many tags.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { eventually, Gateway, launch, signIn, startLink } from "./harness.mjs";

const names = Array.from(
  { length: 50_000 },
  (_, number) => `well${String(number).padStart(5, "0")}`,
);
const site = names.map((name) => `[[tag]]\nname = "${name}"\ntype = "int"\n`).join("");

describe("50,000 tags", () => {
  let browser, gateway, link;
  before(async () => {
    [browser, gateway] = await Promise.all([launch(), Gateway.of(site)]);
    link = await startLink(gateway.port);
  });
  after(() => Promise.all([browser?.close(), link?.close(), gateway?.close()]));

  test("the first load, with TLS and its data, is at most 150 kB", async (context) => {
    link.received = 0;
    const page = await signIn(browser, link.port, "viewer");
    await page.shows("All is well");
    context.diagnostic(`${link.received} bytes`);
    assert.ok(link.received <= 150_000);
    await page.done();
  });

  test("tags are paged, found and written", async () => {
    const page = await signIn(browser, link.port, "operator", "tags");
    await page.press("Next");
    await page.tag("well00050").waitFor();
    assert.equal(await page.locator("tbody tr").count(), 50);
    await page.getByLabel("Search tags").fill("L49999");
    await page.press("Write well49999");
    await page.getByLabel("New value").fill("2.5");
    await page.answer("Write");
    await page.shows("cannot write 'well49999'");
    await page.getByLabel("New value").fill("77");
    await page.answer("Write");
    await page.shows("77", page.tag("well49999"));
    await page.done();
  });

  test("only tags that can be seen are sent", async () => {
    const page = await signIn(browser, link.port, "viewer", "tags");
    let lines = "";
    page.on("websocket", (socket) =>
      socket.on("framereceived", ({ payload }) => (lines += payload)),
    );
    await page.reload();
    await page.shows("good", page.tag("well00000"));
    gateway.run("set", "well00049", 654_321);
    gateway.run("set", "well00000", 123_456);
    await page.shows("123456");
    assert.ok(lines.includes("123456") && !lines.includes("654321"));
    await page.tag("well00049").scrollIntoViewIfNeeded();
    await page.shows("654321");
    await page.done();
  });

  async function loseAndRegain(lose, regain, value) {
    const page = await signIn(browser, link.port, "operator", "tags?find=well00007");
    await page.shows("good", page.tag("well00007"));
    await lose();
    await eventually(() => page.getByText("No connection since").isVisible(), 10_000);
    assert.match(
      await page.evaluate('getComputedStyle(document.querySelector("main")).filter'),
      /grayscale/,
    );
    await page.getByRole("button", { name: "Write well00007" }).click({ force: true });
    await page.shows("There is no connection to the gateway");
    await regain();
    gateway.run("set", "well00007", value);
    await page.shows(String(value), page.tag("well00007"));
    await page.locator(".frame:not(.offline)").waitFor();
    await page.done();
  }

  test("a link that goes silent is noticed and regained", () =>
    loseAndRegain(() => (link.isSilent = true), link.restore, 31));

  test("so is a gateway that dies, with no new sign-in", () =>
    loseAndRegain(
      () => gateway.stop("SIGKILL"),
      () => gateway.start(),
      32,
    ));
});
