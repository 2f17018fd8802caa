// The start page: drop in a file, or open an example or a file of the folder.

import { ask, run, upload } from "./api.js";
import { button, byId, chooseFiles, el, note, progressOf } from "./dom.js";

const status = byId("start-status");
const watch = (task) => status.replaceChildren(...progressOf(task));
const sizeText = (bytes) => (bytes < 2 ** 20 ? `${Math.ceil(bytes / 1024)} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`);

// Gives the site that the server has opened, once one is. `first` is what to try before the user is asked.
export function chooseSite({ folder, formats, examples }, first) {
  const page = byId("start");
  return new Promise((resolve) => {
    let isOpening = false;
    const open = async (getOpening) => {
      if (isOpening) return;
      isOpening = true;
      watch({ what: "Opening" });
      try {
        const site = await run("open", await getOpening(), watch);
        page.hidden = true;
        document.ondragover = document.ondragleave = document.ondrop = null;
        resolve(site);
      } catch (error) {
        status.replaceChildren(Object.assign(note(error.message, "failure"), { role: "alert" }));
        offer();
      }
      isOpening = false;
    };
    const openFiles = (files) => files.length && open(async () => ({ names: await upload(files, watch) }));

    async function offer() {
      page.classList.remove("opening");
      const files = await ask("GET", "files").catch(() => []);
      const item = ({ name, is_site, bytes }) =>
        el(
          "button",
          { className: "item", onclick: () => open(() => ({ names: [name] })) },
          el("span", {}, name),
          el("span", { className: "muted" }, is_site ? "Saved site" : sizeText(bytes)),
        );
      byId("folder").textContent = `In ${folder}`;
      byId("files").replaceChildren(
        ...files.map(item),
        note("What you drop in and what you save goes in this folder."),
      );
      document.body.ariaBusy = "false";
    }

    const example = ({ key, title, description }) =>
      button([el("strong", {}, title), el("span", { className: "muted" }, description)], () =>
        open(() => ({ example: key })),
      );
    byId("examples").replaceChildren(...examples.map(example));
    byId("formats").textContent = formats;
    byId("drop").onclick = async () => openFiles(await chooseFiles(true));
    document.ondragover =
      document.ondragleave =
      document.ondrop =
        (event) => {
          event.preventDefault();
          document.body.classList.toggle("dropping", event.type === "dragover");
          if (event.type === "drop") openFiles([...event.dataTransfer.files]);
        };
    page.classList.toggle("opening", Boolean(first));
    page.hidden = false;
    if (first) open(() => first);
    else offer();
  });
}
