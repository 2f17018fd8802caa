// Talks to the server.

import { state } from "./state.js";

const NO_ANSWER =
  "The server does not answer. Your work is still here: start wallcast serve again on this port, then save.";
const FAILED = "The server failed. Its terminal shows why.";

export async function call(method, route, body) {
  const headers = { "content-type": "application/json" };
  const response = await fetch(`api/${route}`, { method, headers, body: body && JSON.stringify(body) }).catch(() => {
    throw Object.assign(new Error(NO_ANSWER), { isLost: true });
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: FAILED }));
  throw Object.assign(new Error(error), { status: response.status });
}

export const ask = async (method, route, body) => (await call(method, route, body)).json();

// The body of a request about the open site.
export const about = (more = {}) => ({ site: state.site, settings: state.settings, ...more });

// Runs slow work on the server, and gives its result. Until then `watch` gets its state five times a second.
export async function run(route, body, watch) {
  let task = await ask("POST", route, body);
  while (!task.done) {
    watch(task);
    task = await ask("GET", `tasks/${task.number}`);
  }
  if (task.error) throw new Error(task.error);
  return { ...task.result, task: task.number };
}

export const cancel = (task) => call("DELETE", `tasks/${task.number}`).catch(() => {});

export async function askMap(body) {
  const data = await (await call("POST", "map", body)).arrayBuffer();
  const length = new DataView(data).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 4, length)));
  return { ...header, cells: new Uint8Array(data, 4 + length) };
}

// Sends files to the planner's folder. For the open site it gives their paths, and else the names of those to open.
export function upload(files, watch) {
  const whole = new Blob(files);
  if (files.length > state.limits.files || whole.size > state.limits.bytes)
    return Promise.reject(new Error(state.limits.text));
  const query = new URLSearchParams({
    about: JSON.stringify({ site: state.site, sizes: files.map(({ name, size }) => [name, size]) }),
  });
  return new Promise((resolve, reject) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "json" }); // fetch tells of no progress
    request.upload.onprogress = ({ loaded, total }) =>
      watch({ what: `Copying ${files[0].name}`, share: loaded / total });
    request.onload = () =>
      request.status === 200 ? resolve(request.response) : reject(new Error(request.response?.error ?? FAILED));
    request.onerror = () =>
      reject(new Error("That could not be sent. Drop files, not a folder, and check that wallcast serve still runs."));
    request.open("POST", `api/files?${query}`);
    request.setRequestHeader("content-type", "application/octet-stream");
    request.send(whole);
  });
}

// Runs `work` once at a time. Calls that come meanwhile are dropped, but for one more run at the end.
export function latest(work) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}
