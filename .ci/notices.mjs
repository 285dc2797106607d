// Prints the licences of the crates that are linked into a package: node notices.mjs PACKAGE TARGET

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/**
 * @typedef {object} Crate
 * @property {string} name
 * @property {string} version
 * @property {string} license
 * @property {string[]} authors
 * @property {string | null} repository
 * @property {string} manifest_path
 */

/** @param {string} command */
function cargo(command) {
  return execFileSync(process.env.CARGO ?? "cargo", [...command.split(" "), "--locked"], {
    cwd: join(dirname(fileURLToPath(import.meta.url)), ".."),
    encoding: "utf8",
    maxBuffer: Infinity,
  });
}

/**
 * `cargo metadata` alone would also list what only the rest of the workspace needs.
 * @param {string} name
 * @param {string} target
 */
function linkedCrates(name, target) {
  const tree = cargo(`tree -p ${name} --target ${target} -e normal,no-proc-macro --prefix none`);
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  /** @type {Crate[]} */
  const all = JSON.parse(cargo(`metadata --format-version 1 --filter-platform ${target}`)).packages;
  return all.filter((crate) => linked.has(`${crate.name} v${crate.version}`));
}

/** @param {Crate} crate */
function licencesOf(crate) {
  const folder = dirname(crate.manifest_path);
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((file) => file.isFile() && /^(licen[cs]e|copying|copyright|notice)/i.test(file.name))
    .map((file) => readFileSync(join(folder, file.name), "utf8").trim());
  if (texts.length > 0) return texts;
  const authors = crate.authors.join(", ") || `the authors of ${crate.name}`;
  return [`By ${authors}. The package has no licence file; its source is ${crate.repository}`];
}

const [name, target] = process.argv.slice(2);
if (!target) throw new Error("usage: node notices.mjs PACKAGE TARGET");

/** @type {Map<string, { text: string, crates: string[] }>} Texts that differ in more than layout. */
const notices = new Map();
for (const crate of linkedCrates(name, target)) {
  for (const text of licencesOf(crate)) {
    const words = text.replace(/\s+/g, " ");
    const notice = notices.get(words) ?? { text, crates: [] };
    notice.crates.push(`${crate.name} ${crate.version} (${crate.license})`);
    notices.set(words, notice);
  }
}
console.log("Halfword is made of the crates below, and of Rust's standard library, which is");
console.log("Copyright (c) The Rust Project Contributors, under MIT OR Apache-2.0.");
for (const { text, crates } of notices.values()) {
  console.log(`\n${"=".repeat(80)}\n${crates.join("\n")}\n\n${text}`);
}
