// Builds the playground as one file: node crates/playground/build.js [FILE.html]
// It needs Node.js 20, npm, and Rust's wasm32-unknown-unknown target. $CARGO may name the cargo to use.

import { execFileSync, execSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";

const MAX_BYTES = 6_000_000;
/** What the command's main thread has, since the assembler's limits on nesting count on it. */
const STACK_BYTES = 8 << 20;
/** The first of each with `light-dark()` and `:has()` in styles. All else that it needs is older. */
const BROWSERS = { Chrome: "123", Edge: "123", Firefox: "121", Safari: "17.5" };
const TARGET = "wasm32-unknown-unknown";

const here = dirname(fileURLToPath(import.meta.url));
const root = join(here, "../..");

function installPackages() {
  const [lock, installed] = [
    join(here, "package-lock.json"),
    join(here, "node_modules/.package-lock.json"),
  ];
  if (existsSync(installed) && statSync(installed).mtimeMs >= statSync(lock).mtimeMs) return;
  execSync("npm ci --ignore-scripts --no-audit --no-fund", { cwd: here, stdio: "inherit" });
}

function compileLibrary() {
  const command = `rustc --locked --package halfword-playground --lib --crate-type cdylib \
    --profile playground --target ${TARGET} --message-format json-render-diagnostics \
    -- -C link-arg=-zstack-size=${STACK_BYTES}`;
  let messages;
  try {
    messages = execFileSync(process.env.CARGO ?? "cargo", command.split(/\s+/), {
      cwd: root,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    });
  } catch (cause) {
    throw new Error(`cargo failed; if it lacks the target, run \`rustup target add ${TARGET}\``, {
      cause,
    });
  }
  const files = messages
    .trim()
    .split("\n")
    .flatMap((line) => JSON.parse(line).filenames ?? []);
  return readFileSync(files.find((file) => file.endsWith(".wasm")));
}

/**
 * One file of `page/` with all that it imports, and the licences of the packages among those.
 * @param {string} name
 */
async function bundle(name) {
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    absWorkingDir: here,
    entryPoints: [`page/${name}`],
    bundle: true,
    minify: true,
    target: Object.entries(BROWSERS).map(([browser, version]) => browser.toLowerCase() + version),
    metafile: true,
    write: false,
  });
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const licences = new Set(
    folders.map((folder) => readFileSync(join(here, folder, "LICENSE"), "utf8")),
  );
  return outputFiles[0].text + [...licences].map((licence) => `/*\n${licence}*/\n`).join("");
}

/** The licences of the crates in the library, as a comment. */
function notices() {
  const command = [join(root, ".ci/notices.mjs"), "halfword-playground", TARGET];
  const text = execFileSync(process.execPath, command, { encoding: "utf8" });
  return `<!--\n${text.replaceAll(/--!?>/g, "-- >")}-->\n`;
}

async function main() {
  const output = resolve(process.argv[2] ?? join(root, "target/playground.html"));
  if (!output.endsWith(".html")) throw new Error("usage: node build.js [FILE.html]");
  installPackages();
  /** @type {Record<string, string>} */
  const parts = {
    WASM: deflateSync(compileLibrary(), { level: 9 }).toString("base64url"),
    BROWSERS: new Intl.ListFormat("en-GB", { type: "disjunction" }).format(
      Object.entries(BROWSERS).map((pair) => pair.join(" ")),
    ),
    STYLE: await bundle("style.css"),
    WORKER: await bundle("worker.js"),
    FRAME: await bundle("frame.js"),
    SCRIPT: await bundle("main.js"),
  };
  const template = readFileSync(join(here, "page/page.html"), "utf8");
  const page = template.replace(/\/\* ([A-Z]+) \*\//g, (_, name) => parts[name]) + notices();
  const bytes = Buffer.byteLength(page);
  if (bytes > MAX_BYTES) throw new Error(`the page has ${bytes} bytes, and may have ${MAX_BYTES}`);
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(output, page);
  console.log(`Wrote ${output} (${(bytes / 1e6).toFixed(2)} MB)`);
}

await main().catch((error) => {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
});
