// Logs in, changes a running program and rolls it back. docs/api.md says how to run it.

import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const [protos, address, certificate, user] = process.argv.slice(2);
const [password] = readFileSync(0, "utf8").split(/\r?\n/);

const files = ["users", "programs", "tags"].map((name) => `polygate/v1/${name}.proto`);
const { v1 } = grpc.loadPackageDefinition(
  loader.loadSync(files, { includeDirs: [protos], longs: Number }),
).polygate;

// A certificate that the gateway has made itself bears the name "polygate".
const tls = grpc.credentials.createSsl(readFileSync(certificate));
const [users, programs, tags] = [v1.UserService, v1.ProgramService, v1.TagService].map(
  (Service) => new Service(address, tls, { "grpc.ssl_target_name_override": "polygate" }),
);

const asMe = new grpc.Metadata();
const call = (client, method, request) => promisify(client[method]).call(client, request, asMe);

asMe.set("authorization", "Basic " + Buffer.from(`${user}:${password}`).toString("base64"));
const login = await call(users, "LogIn", { label: "walk" });
asMe.set("authorization", "Bearer " + login.secret);

function deploy(source, dryRun = false) {
  const program = { name: "walk", dialect: "exemys", source: Buffer.from(source) };
  return call(programs, "DeployProgram", { program, dryRun });
}

async function waitFor(value) {
  const stream = tags.WatchTags({ patterns: ["walk/b"] }, asMe);
  for await (const news of stream) {
    if (news.tags?.some((tag) => tag.reading.value.intValue === value)) break;
  }
  stream.on("error", () => {}).cancel();
  console.log("b is", value);
}

console.log("version", (await deploy("b = a * 2; end;")).program.version);
await call(tags, "WriteTag", { name: "walk/a", value: { intValue: 21 } });
await waitFor(42);

console.log("an error on line", (await deploy("b = a * ; end;")).diagnostics[0].line);
const { plan } = await deploy("b = a * 3; end;", true);
console.log("a would be kept:", plan.kept.some((kept) => kept.name === "a") ? "yes" : "no");
console.log("version", (await deploy("b = a * 3; end;")).program.version);
await waitFor(63);

await call(programs, "RollBackProgram", { name: "walk" });
await waitFor(42);
await call(programs, "RemoveProgram", { name: "walk" });
await call(users, "RevokeToken", { id: login.token.id });
