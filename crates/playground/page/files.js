// Opening, dropping and saving files.

import { make } from "../../viewer/page/dom.js";
import { MAX_BYTES, MAX_FILES, MAX_SIZE } from "./link.js";
import { attempt, field, mayDiscard, notify, onClick } from "./shell.js";

/** @import { Collector, OpenedFile } from "./protocol.d.ts" */
/** @import { Workbench } from "./workbench.js" */

/** @param {string} path */
const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);

/**
 * The paths that `texts` insert, by their last parts, which are all that a browser tells of a file.
 * @param {string[]} texts
 */
function insertedBy(texts) {
  const inserts = texts.flatMap((text) => [...text.matchAll(/^[ \t]*\.INSERT[ \t]+([^\s;]+)/gim)]);
  return new Map(inserts.map(([, path]) => [baseName(path), path.replace(/^(\.\.?\/)+/, "")]));
}

/**
 * @param {Workbench} bench
 * @param {File[]} files
 */
export async function openFiles(bench, files) {
  notify("");
  if (files.length > MAX_FILES) throw new Error(`Open at most ${MAX_FILES} files at once.`);
  if (files.reduce((bytes, file) => bytes + file.size, 0) > MAX_BYTES) {
    const what = files.length === 1 ? `${files[0].name} is` : "Those files are";
    throw new Error(`${what} over the page's limit of ${MAX_SIZE}. The command takes more.`);
  }
  const opened = [];
  for (const file of files) {
    const attachment = new Uint8Array(await file.arrayBuffer());
    opened.push(await bench.clerk.ask("read", { name: file.name }, { attachment }));
  }
  const [heaps, sources] = [opened.filter((it) => it.isHeap), opened.filter((it) => !it.isHeap)];
  if (heaps.length > 1) throw new Error("Open one heap at a time.");
  const heap = heaps.map(({ name, text }) => ({ name, text })).at(0);

  const { project } = bench;
  const present = [project.main, ...Object.keys(project.sources), ...bench.files];
  const wanted = insertedBy(present.map((file) => bench.sourceOf(file) ?? ""));
  const areParts = sources.every(({ name, hasEnd }) => wanted.has(name) && !hasEnd);
  if (areParts && sources.length > 0)
    await addParts(bench, sources, [...present, ...wanted.values()]);
  const collector = areParts ? undefined : collectorOf(sources, bench.catalogue.library);
  if (heap || collector)
    await bench.offer({ heap, collector }, opened.map((it) => it.name).join(", "));
}

/**
 * The first file is the one that no other inserts.
 * @param {OpenedFile[]} files
 * @param {Record<string, string>} library
 * @returns {Collector}
 */
function collectorOf(files, library) {
  const inserted = insertedBy(files.map(({ text }) => text));
  const mains = files.filter(({ name }) => files.length === 1 || !inserted.has(name));
  if (mains.length !== 1) throw new Error("Open one collector at a time, with what it inserts.");
  // A copy of a built-in collector goes back to its folder, where the rest of its files are.
  const [{ name, text }] = mains;
  const home = `asm/${name.replace(/\.mac$/, "")}/`;
  const isCopy = Object.hasOwn(library, home + name) && text.includes(".INSERT ../common/");
  const folder = isCopy ? home : "";
  const pathOf = (/** @type {string} */ file) =>
    folder + ((file !== name && inserted.get(file)) || file);
  const sources = Object.fromEntries(files.map((file) => [pathOf(file.name), file.text]));
  return { main: folder + name, sources };
}

/**
 * Gives the present collector files that it inserts.
 * @param {Workbench} bench
 * @param {OpenedFile[]} files
 * @param {string[]} paths Those that it has, and then those that it asks for.
 */
async function addParts(bench, files, paths) {
  const { sources } = bench.project;
  const parts = files.map(({ name, text }) => [
    paths.find((it) => baseName(it) === name) ?? name,
    text,
  ]);
  const lost = parts.find(([name]) => bench.edited.collector && Object.hasOwn(sources, name));
  if (lost && !(await mayDiscard(`This discards any edits that you made to ${lost[0]}.`))) return;
  const collector = { ...bench.project, sources: { ...sources, ...Object.fromEntries(parts) } };
  await bench.replace({ collector }, { collector: bench.edited.collector });
  bench.collector.show(parts[0][0]);
}

/**
 * @param {string} name
 * @param {string} text
 */
function save(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(make("a", ""), { href, download: baseName(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {Workbench} bench */
export function addFiles(bench) {
  const picker = field("picker");
  onClick("open", () => picker.click());
  picker.addEventListener("change", async () => {
    await attempt(() => openFiles(bench, [...(picker.files ?? [])]));
    picker.value = "";
  });
  for (const part of /** @type {const} */ (["heap", "collector"])) {
    onClick(`save-${part}`, () => save(bench[part].file, bench[part].view.state.doc.toString()));
  }
}
