// A real gateway, and Debian's Chromium to look at it.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, URL } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const peers = createRequire(join(root, "tests/peers/"));
export const password = "ten letters";

const polygate = join(process.env.POLYGATE_BUILD ?? join(root, "build"), "bin/polygate");
// Only a bound for tests that have gone wrong.
const patience = 1000 * Number(process.env.POLYGATE_PATIENCE ?? 30);

export async function eventually(condition, slack = 0) {
  for (const end = Date.now() + patience + slack; ; await sleep(50)) {
    const result = await condition();
    if (result) return result;
    assert.ok(Date.now() < end, `never true: ${condition}`);
  }
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function serve(command, ...words) {
  const child = spawn(command, words, { stdio: ["ignore", "pipe", "pipe"] });
  process.once("exit", () => child.kill());
  let said = "";
  for (const output of [child.stdout, child.stderr]) output.on("data", (text) => (said += text));
  await eventually(() => said.includes("ready") || child.exitCode !== null);
  assert.equal(child.exitCode, null, said);
  return async (signal = "SIGTERM") => {
    const ended = once(child, "exit");
    assert.ok(child.kill(signal), said);
    if (signal === "SIGTERM") assert.deepEqual(await ended, [0, null], said);
    await ended;
  };
}

/** It has a user for each role, of that name. */
export class Gateway {
  folder = mkdtempSync(join(tmpdir(), "polygate-"));
  site = join(this.folder, "site");
  #stops = [];

  /** `toml` ends within [hmi], or has no such table. */
  static async of(toml, files = {}) {
    const gateway = new Gateway();
    gateway.port = await freePort();
    mkdirSync(gateway.site);
    const table = toml.includes("[hmi]") ? toml : `${toml}\n[hmi]`;
    const site = table.replace("[hmi]", `[hmi]\nlisten = "127.0.0.1:${gateway.port}"`);
    for (const [name, text] of Object.entries({ "polygate.toml": site, ...files }))
      writeFileSync(join(gateway.site, name), text);
    return gateway.#begin();
  }

  /** The example site with its device and its modem, on ports of its own. */
  static async ofTheExample() {
    const gateway = new Gateway();
    const { site } = gateway;
    cpSync(join(root, "examples/well-site"), site, {
      recursive: true,
      filter: (path) => !/modem[.\w]*$/.test(path),
    });
    const ports = [await freePort(), await freePort(), (gateway.port = await freePort())];
    const toml = readFileSync(join(site, "polygate.toml"), "utf8");
    writeFileSync(
      join(site, "polygate.toml"),
      toml.replace(/:1502(\d)/g, (_, last) => `:${ports[last]}`),
    );
    writeFileSync(join(site, "duty.pin"), "123456", { mode: 0o600 });
    gateway.#stops.push(
      await serve(join(root, "tools/modbus-device"), `--port=${ports[0]}`),
      await serve(join(root, "tools/modem-emulator"), join(site, "modem"), "serve"),
    );
    return gateway.#begin();
  }

  /** The example centre, and three of its wells in `wells`. */
  static async ofTheFleet() {
    const address = `127.0.0.1:${await freePort()}`;
    const read = (file) =>
      readFileSync(join(root, "examples/fleet", file), "utf8").replace("127.0.0.1:15030", address);
    const centre = await Gateway.of(read("centre/polygate.toml").replace(/listen = .*:15031"/, ""));
    centre.wells = {};
    for (const name of ["east", "north", "south"]) {
      const well = await Gateway.of(read("well/polygate.toml"), {
        "pump.grd": read("well/pump.grd"),
      });
      well.run("enrol", centre.json("fleet", "invite", name, "--label", `side=${name}`).token);
      centre.wells[name] = well;
      centre.#stops.push(() => well.close());
    }
    return centre;
  }

  async #begin() {
    await this.start();
    for (const role of ["viewer", "operator", "engineer", "admin"])
      this.run("users", "set", role, "--role", role, "--password");
    return this;
  }

  async start() {
    this.stop = await serve(polygate, "serve", this.site, "--data", join(this.folder, "data"));
  }

  async close() {
    for (const stop of [this.stop, ...this.#stops]) await stop();
    rmSync(this.folder, { recursive: true });
  }

  run(...words) {
    const address = `unix:${this.folder}/data/api.sock`;
    const input = words.includes("--password") ? password : undefined;
    return execFileSync(polygate, ["--gateway", address, ...words.map(String)], {
      input,
      encoding: "utf8",
      stdio: "pipe",
    });
  }

  json(...words) {
    return JSON.parse(this.run(...words, "--json"));
  }

  get(tag) {
    return this.json("get", tag).value;
  }

  sms(from, text) {
    execFileSync(join(root, "tools/modem-emulator"), [
      join(this.site, "modem"),
      "text",
      from,
      text,
    ]);
  }
}

/** A cellular link that can go silent without closing anything. */
export async function startLink(target) {
  const link = { isSilent: false, received: 0 };
  const sockets = [];
  const server = createServer((near) => {
    const far = connect(target, "127.0.0.1");
    sockets.push(near, far);
    far.on("data", (bytes) => (link.received += bytes.length));
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on("data", (bytes) => (link.isSilent ? sockets.push(from.pause()) : to.write(bytes)));
      from.on("error", () => {}).on("close", () => link.isSilent || to.destroy());
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  link.port = server.address().port;
  link.restore = () => {
    link.isSilent = false;
    for (const socket of sockets.splice(0)) socket.destroy();
  };
  link.close = () => (link.restore(), server.close());
  return link;
}

export function launch() {
  return peers("playwright-core").chromium.launch({
    executablePath: "/usr/bin/chromium",
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

export const desktop = { width: 1280, height: 800 };
export const phone = { width: 375, height: 740 };

/** `page.done()` closes it, and fails if a script has thrown or the security policy was broken. */
export async function openPage(browser, port, viewport = desktop) {
  const baseURL = `https://127.0.0.1:${port}/`;
  const context = await browser.newContext({ baseURL, viewport, ignoreHTTPSErrors: true });
  context.setDefaultTimeout(patience);
  const page = await context.newPage();
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.stack));
  page.on(
    "console",
    (line) => /Content Security|Trusted/.test(line.text()) && troubles.push(line.text()),
  );
  page.on(
    "request",
    (request) =>
      /^(blob:)?https:\/\/127\.0\.0\.1:/.test(request.url()) || troubles.push(request.url()),
  );
  page.press = (name, within = page) =>
    within.getByRole("button", { name, exact: true }).first().click();
  page.answer = (name) => page.press(name, page.getByRole("dialog"));
  page.shows = (text, within = page) => within.getByText(text).first().waitFor();
  page.tag = (name) => page.locator(`[data-tag=${JSON.stringify(name)}]`).first();
  page.done = async () => {
    await context.close();
    assert.deepEqual(troubles, []);
  };
  return page;
}

export async function signIn(browser, port, role, path = "", viewport = desktop) {
  const page = await openPage(browser, port, viewport);
  await page.goto(`#/${path}`);
  await page.getByLabel("Name").fill(role);
  await page.getByLabel("Password").fill(password);
  await page.keyboard.press("Enter");
  await page.locator(".frame:not(.offline)").waitFor();
  return page;
}

/** That each of the pages fits the window, and that axe finds no barrier. */
export async function checkAccessibility(page, pages) {
  await page.evaluate(readFileSync(peers.resolve("axe-core/axe.min.js"), "utf8"));
  for (const [path, words] of Object.values(pages)) {
    await page.goto(`#/${path}`);
    await page.locator("main").getByText(words).first().waitFor({ state: "attached" });
    assert.equal(
      await page.evaluate("document.documentElement.scrollWidth"),
      page.viewportSize().width,
      path,
    );
    const { violations } = await page.evaluate(
      'axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21aa"] })',
    );
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${path}: ${id}: ${nodes[0].html}`),
      [],
    );
  }
}

/** Each page of the example site, and words that it shows once it is complete. */
export const examplePages = {
  overview: ["", "Messages waiting"],
  screen: ["screens/Water", "Open in Trends"],
  scanner: ["programs/gas", "Process value"],
  hlbl: ["programs/WASH%3ABATCH", "Remark"],
  spl: ["programs/ahu", "TS"],
  exemys: ["programs/level", "Variables"],
  esl: ["programs/supervisor", "_load"],
  source: ["programs/WASH%3ABATCH/source", "STATEMENTS"],
  versions: ["programs/level/versions", "(running)"],
  alarms: ["alarms", "Current"],
  journal: ["alarms/journal", "Source"],
  trends: ["trends?pen=tank.level&pen=tank.high&pen=io%2Fpump&span=600", "Now"],
  tags: ["tags?find=tank", "tank.level"],
  events: ["events", "started"],
  audit: ["events/audit", "LogIn"],
  sms: ["sms", "Outbox"],
  inbox: ["sms/inbox", "Inbox"],
  users: ["users", "Sessions and tokens"],
  account: ["account", "a browser at"],
};

export const fleetPages = {
  fleet: ["fleet", "3 of 3 online"],
  "fleet-alarms": ["fleet/alarms", "nearly empty"],
  "fleet-log": ["fleet/log", "started"],
  "fleet-trends": ["fleet/trends?tag=tank.level&span=600", "Latest"],
  "fleet-rollouts": ["fleet/rollouts?id=1", "Since"],
};
