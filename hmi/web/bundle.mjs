// Bundles the pages, and writes them as the C++ source that defines assets().
// Usage: node bundle.mjs OUTPUT.cpp

import { readFileSync, writeFileSync } from "node:fs";
import { basename, extname } from "node:path";
import { argv } from "node:process";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const types = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};

const { outputFiles } = await build({
  entryPoints: { app: "src/main.tsx", style: "src/style.css", icon: "src/icon.svg" },
  entryNames: "[name]-[hash]",
  loader: { ".svg": "copy" },
  outdir: "out",
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  minify: true,
  legalComments: "eof",
  write: false,
});

const files = outputFiles.map(({ path, contents }) => ({
  path: `/${basename(path)}`,
  type: types[extname(path)],
  contents,
}));
const pathOf = (_, name) => files.find(({ path }) => path.startsWith(`/${name}-`)).path;
const index = readFileSync("src/index.html", "utf8").replace(/\{(\w+)\}/g, pathOf);
files.push({ path: "/", type: types[".html"], contents: index });

function entry({ path, type, contents }) {
  const packed = gzipSync(contents, { level: 9 });
  const literal = packed.toString("hex").replace(/../g, "\\x$&");
  return `{"${path}", "${type}", {"${literal}", ${packed.length}}},`;
}

writeFileSync(
  argv[2],
  `#include "assets.h"

std::span<const polygate::hmi::Asset> polygate::hmi::assets() {
  static constexpr Asset all[] = {
${files.map(entry).join("\n")}
  };
  return all;
}
`,
);
