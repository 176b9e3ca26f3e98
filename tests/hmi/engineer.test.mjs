// An engineer's and an admin's work.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { URL } from "node:url";
import { eventually, Gateway, launch, signIn } from "./harness.mjs";

const markup = "<img src=x onerror=alert(1)>";
const site = `
tag = [
  { name = "level", type = "real", unit = "m" }, { name = "note", type = "text" },
  { name = "${markup}", type = "text", initial = "${markup}" },
]
program = [{ name = "p", file = "p.grd", period = "100ms" }]
archive = { tags = ["level", "note", "s/_x"] }
alarms.rule = [{ name = "high", tag = "level", high = 100, text = "${markup}" }]
`;
const counter = `a = a + 1;\nb = 7; # ${markup};\nend;\n`;
const sources = {
  "k.slogic":
    "// said\n" +
    readFileSync(new URL("../../examples/well-site/pump.slogic", import.meta.url), "utf8"),
  "k.s": "INDEPENDENT_SEQUENCE { said }\nSTATEMENTS\nWAIT 900;\nENDSEQUENCE\n",
  "k.spl": "; said\nSWAIT 900\n",
  "k.grd": "# said;\nend;\n",
  "k.esl": "DELAY 900[s] ; said\n",
};

describe("a small site", () => {
  let browser, gateway;
  before(async () => {
    const files = {
      "p.grd": counter,
      "s.esl": "REAL _x, _none\n_x := 1\nDELAY 2[s]\n_x := _none\nDELAY 2[s]\n_x := 3\n",
      ...sources,
    };
    [browser, gateway] = await Promise.all([launch(), Gateway.of(site, files)]);
  });
  after(() => Promise.all([browser?.close(), gateway?.close()]));
  const open = (...rest) => signIn(browser, gateway.port, ...rest);

  async function type(page, text) {
    await page.getByRole("textbox", { name: "Source" }).click();
    await page.keyboard.press("Control+A");
    await page.keyboard.insertText(text);
  }

  test("an edit is checked, tried, deployed and rolled back", async () => {
    const page = await open("engineer", "programs/p/source");
    await page.shows("b = 7", page.locator(".cm-value", { hasText: "b = " }).locator(".."));
    await page.press("Edit");
    await page.shows("Editing version 1");
    await type(page, "a = a + 1;\nb = ;\nend;\n");
    await page.press("Check");
    await page.shows("p.grd:2");
    await page.locator(".cm-lintRange-error").waitFor();

    page.once("dialog", (question) => question.dismiss());
    await page.getByRole("link", { name: "Versions" }).click();
    await type(page, "a = a + 1;\nb = 8; # größer;\nend;\n");
    await page.press("Dry run");
    await page.shows("It goes on where it is");
    assert.equal(gateway.get("p/b"), 7);
    const count = gateway.get("p/a");
    await page.press("Deploy…");
    await page.getByLabel("Comment").fill("one more");
    await page.answer("Deploy");
    await page.locator(".cm-value", { hasText: "b = 8" }).waitFor();
    assert.ok(gateway.get("p/a") > count);
    assert.equal(gateway.json("versions", "p")[1].author, "engineer");

    await page.getByRole("link", { name: "Versions" }).click();
    await page.press("Changes in version 2");
    await page.shows("+b = 8; # größer;");
    await page.press("Run version 1");
    await page.answer("Roll back");
    await eventually(() => gateway.get("p/b") === 7);
    await page.done();
  });

  test("a colleague's deploy neither takes the edit away nor is overwritten", async () => {
    const page = await open("engineer", "programs/p/source");
    await page.press("Edit");
    await page.shows("Editing version");
    await type(page, "b = 99; end;");
    gateway.run("deploy", `${gateway.site}/p.grd`, "--period", "50ms");
    await page.shows("runs by now");
    await page.shows("b = 99");
    await page.press("Deploy…");
    await page.shows("is running by now");
    await page.done();
  });

  test("an edit outlives the end of the session", async () => {
    const page = await open("engineer", "programs/p/source");
    await page.press("Edit");
    await page.shows("Editing version");
    await type(page, "b = 1234; end;");
    gateway.run("users", "set", "engineer", "--password");
    await page.getByLabel("Name").fill("engineer");
    await page.getByLabel("Password").fill("ten letters");
    await page.press("Sign in");
    await page.shows("b = 1234");
    await page.done();
  });

  test("a double click acknowledges one alarm", async () => {
    for (const tag of ["note", "level"]) gateway.run("force", tag, 1);
    const waiting = () =>
      gateway.json("alarms").filter(({ state }) => state === "unacknowledged").length;
    const page = await open("operator", "tags");
    await page.shows("2 unacknowledged");
    await page.locator(".banner button").dblclick({ delay: 150 });
    await page.shows("1 unacknowledged");
    assert.equal(waiting(), 1);
    gateway.run("release", "*");
    await page.done();
  });

  test("a breakpoint holds the program until the page is closed", async () => {
    const page = await open("engineer", "programs/p/source");
    await page.press("Debug");
    await page.answer("Debug");
    await page.shows("End debugging");
    await page.locator(".cm-lineNumbers .cm-gutterElement", { hasText: "2" }).click();
    await page.locator(".cm-present", { hasText: "b = 7" }).waitFor();
    const held = gateway.get("p/a");
    await page.press("Continue");
    await eventually(() => gateway.get("p/a") === held + 1);
    await page.press("Step over");
    await page.locator(".cm-present", { hasText: "end;" }).waitFor();
    await page.done();
    await eventually(() => gateway.get("p/a") > held + 5);
  });

  test("each dialect is highlighted", async () => {
    const page = await open("viewer");
    for (const [file, keyword] of Object.entries({
      "k.slogic": "program",
      "k.s": "WAIT",
      "k.spl": "SWAIT",
      "k.grd": "end",
      "k.esl": "DELAY",
    })) {
      gateway.run("deploy", `${gateway.site}/${file}`, "--name", file);
      await page.goto(`#/programs/${file}/source`);
      const styleOf = (text) =>
        page
          .locator(".cm-line > span")
          .getByText(text)
          .first()
          .evaluate((one) => one.ownerDocument.defaultView.getComputedStyle(one).font);
      assert.match(await styleOf(new RegExp(`^${keyword}$`)), /700/, file);
      assert.match(await styleOf("said"), /italic/, file);
      gateway.run("remove", file);
    }
    await page.done();
  });

  test("a tag is forced and released, with a confirmation each time", async () => {
    const page = await open("engineer", "tags?find=LEVEL");
    await page.press("Force level");
    await page.getByLabel("New value").fill("4.5");
    await page.answer("Cancel");
    assert.deepEqual(gateway.json("forces"), []);
    await page.press("Force level");
    await page.getByLabel("New value").fill("4.5");
    await page.answer("Force");
    await page.shows("forced", page.tag("level"));
    await page.press("Release level");
    await page.answer("Release");
    await eventually(() => gateway.json("forces").length === 0);
    await page.done();
  });

  test("a trend is zoomed, restored from its link, and exported", async () => {
    for (const value of [1.5, 2.5]) gateway.run("set", "level", value);
    gateway.run("set", "note", '=1+1, "so"');
    const page = await open("viewer", "trends?pen=level&pen=p%2Fa&pen=note&span=600");
    const box = await (await page.waitForSelector(".u-over")).boundingBox();
    await page.mouse.move(box.x + 0.75 * box.width, box.y + 50);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width - 1, box.y + 50, { steps: 4 });
    await page.mouse.up();
    await page.waitForURL(/end=/);
    assert.ok(Math.abs(Number(/span=(\d+)/.exec(page.url())[1]) - 150) <= 3, page.url());
    await page.locator(".period", { hasText: " to " }).waitFor();
    const period = await page.locator(".period").textContent();
    await page.reload();
    await page.shows(period);

    await page.press("Live");
    await page.shows("live");
    const [download] = await Promise.all([page.waitForEvent("download"), page.press("Export CSV")]);
    await page.shows("not exported: p/a");
    const csv = readFileSync(await download.path(), "utf8");
    assert.match(
      csv,
      /^tag,time,value,quality\r\n[^]*level,\S+Z,1.5,good\r\nlevel,\S+Z,2.5,good\r\n/,
    );
    assert.ok(csv.endsWith(`,"'=1+1, ""so""",good\r\n`), csv);
    await page.done();
  });

  test("bad quality is a gap in a trend", async () => {
    gateway.run("deploy", `${gateway.site}/s.esl`);
    await eventually(() => gateway.get("s/_x") === 3);
    const bad = gateway
      .run("history", "s/_x", "--csv")
      .split("\n")
      .findLast((row) => row.endsWith("bad"));
    const start = Date.parse(bad.split(",")[0]) / 1000;
    const end = Math.ceil(start) + 4;
    await sleep(1000 * end - Date.now());
    const page = await open("viewer", `trends?pen=s%2F_x&span=10&end=${end}`);
    const box = await (await page.waitForSelector(".u-over")).boundingBox();
    for (const [offset, words] of [
      [-1, "1"],
      [1, "gap"],
      [3, "3"],
    ]) {
      await page.mouse.move(box.x + box.width * (1 - (end - start - offset) / 10), box.y + 50);
      await page.locator(".legend b").getByText(words, { exact: true }).waitFor();
    }
    await page.done();
  });

  test("markup in names, values, sources and alarms stays text", async () => {
    gateway.run("set", "level", 101);
    const page = await open("viewer");
    for (const path of ["", "tags?find=img", "alarms", "alarms/journal", "programs/p/source"]) {
      await page.goto(`#/${path}`);
      await page.shows(markup, page.locator("main"));
      assert.equal(await page.locator("img:not(.cm-widgetBuffer)").count(), 0);
    }
    await page.done();
  });

  test("an admin adds a user, and a removal ends that user's page", async () => {
    const page = await open("admin", "users");
    await page.press("Add a user");
    await page.getByLabel("Name").fill("shift");
    await page.getByLabel("Role").selectOption("operator");
    await page.getByLabel("Password").fill("ten letters");
    await page.answer("Save");
    await page.getByRole("button", { name: "Remove shift" }).waitFor();
    const theirs = await open("shift", "account");
    await theirs.press("Change password");
    for (const [label, text] of [
      ["Present", "ten letters"],
      ["New", "eleven letters"],
      ["Again", "eleven letters"],
    ])
      await theirs.getByLabel(label).and(theirs.locator("input")).fill(text);
    await Promise.all([theirs.waitForEvent("load"), theirs.answer("Change")]);
    await theirs.shows("shift (operator)");
    await page.press("Remove shift");
    await page.answer("Remove");
    await theirs.shows("Sign in to Polygate");
    await Promise.all([page.done(), theirs.done()]);
  });
});
