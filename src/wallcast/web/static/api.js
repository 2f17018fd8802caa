// Talks to the server.

export async function call(method, route, body) {
  const headers = { "content-type": "application/json" };
  const response = await fetch(`api/${route}`, { method, headers, body: body && JSON.stringify(body) }).catch(() => {
    throw new Error("The server does not answer. Your work is still here: start wallcast serve again on this port, then save.");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: "The server failed. Its terminal shows why." }));
  throw Object.assign(new Error(error), { status: response.status });
}

export const ask = async (method, route, body) => (await call(method, route, body)).json();

export async function askMap(body) {
  const data = await (await call("POST", "map", body)).arrayBuffer();
  const length = new DataView(data).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 4, length)));
  return { ...header, cells: new Uint8Array(data, 4 + length) };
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
