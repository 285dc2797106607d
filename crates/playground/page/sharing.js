// Making a link, and following one.

import { byId, setText } from "../../viewer/page/dom.js";
import { checkedProject, fromFragment, shortened, toFragment } from "./link.js";
import { attempt, dialog, field, onClick } from "./shell.js";

/** @import { Project } from "./protocol.d.ts" */
/** @import { Runner } from "./runner.js" */

/** @param {Project} project */
const canonical = (project) => JSON.stringify(checkedProject(shortened(project)));

/** @param {string} fragment */
function setFragment(fragment) {
  if (location.hash !== fragment)
    history.replaceState(null, "", location.href.split("#")[0] + fragment);
}

/** @param {Runner} runner */
export async function addSharing(runner) {
  const { bench, picture } = runner;

  async function follow() {
    const fragment = location.hash;
    // The address holds a link only while the editors hold what it does.
    if (fragment.startsWith("#project=")) setFragment("");
    const link = await fromFragment(fragment);
    if (!link) return;
    const { project, step } = link;
    const parts = { heap: project.heap, collector: project, exercise: project.exercise };
    const isOpen = canonical(project) === canonical(bench.project);
    // Work on an exercise is the user's own, and the exercise is to keep it.
    const edited = { heap: Boolean(project.exercise), collector: Boolean(project.exercise) };
    if (!isOpen && !(await bench.offer(parts, "this link", edited))) return;
    setFragment(fragment);
    picture.goTo(step, { showsLine: step > 0 });
  }

  onClick("share", async () => {
    setFragment(await toFragment(bench.project, picture.step));
    field("link").value = location.href;
    setText(byId("copied"), "");
    dialog("sharing").showModal();
    field("link").select();
    // Without the clipboard, the link is still there to be copied by hand.
    await navigator.clipboard?.writeText(location.href).then(
      () => setText(byId("copied"), "It has been copied."),
      () => {},
    );
  });
  bench.listeners.push(() => setFragment(""));
  addEventListener("hashchange", () => attempt(follow));
  await attempt(follow);
}
