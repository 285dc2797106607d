// Unpacks the runs, and puts the page together.

import { openArchive } from "./archive.js";
import { addControls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { Heap } from "./heap.js";
import { addLanes } from "./lane-view.js";
import { addLegend } from "./legend.js";
import { addLink } from "./link.js";
import { Player } from "./player.js";
import { Run } from "./run.js";
import { addSource } from "./source-view.js";
import { addCloseUps, addQmap } from "./tables-view.js";
import { addTimeline } from "./timeline-view.js";
import { addWord } from "./word-view.js";

async function start() {
  const archive = await openArchive(byId("archive").textContent ?? "");
  const { files, runs } = archive.manifest;
  const heap = new Heap(archive);
  const player = new Player(
    heap,
    runs.map((run) => new Run(archive, run, heap)),
  );
  byId("notice").hidden = true;
  byId("app").hidden = false;
  addControls(player);
  addLegend(player);
  const grids = addLanes(player, files);
  addTimeline(player);
  addWord(player);
  addSource(player, files);
  addCloseUps(player);
  addQmap(player);
  addLink(player);
  return { player, grids };
}

const started = start();
started.catch((error) => {
  byId("notice").hidden = false;
  setText(byId("notice"), `This page cannot be shown: ${error}`);
});
// For the tests and the browser's console.
Object.assign(window, { replay: started });
