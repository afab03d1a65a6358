// Asking the server. Paths are relative, and so carry the token.

/** @type {(path: string, body: BodyInit, signal?: AbortSignal) => Promise<any>} An answer has a `problem` in place of failing. */
async function post(path, body, signal) {
  try {
    const response = await fetch(path, { method: "POST", body, signal });
    return response.ok ? await response.json() : { problem: { message: await response.text() } };
  } catch {
    return { problem: { message: "arcwright does not answer. Start it again with `arcwright app`.", cancelled: signal?.aborted } };
  }
}

/** @type {(name: string, given?: object, signal?: AbortSignal) => Promise<any>} */
export const call = (name, given = {}, signal = undefined) => post("call", JSON.stringify({ call: name, ...given }), signal);

/** @type {(file: File) => Promise<any>} */
export async function upload(file) {
  const bytes = await file.arrayBuffer().catch(() => null);
  if (!bytes) return { problem: { message: `${file.name}: it cannot be read; a folder cannot be opened` } };
  return post(`upload?name=${encodeURIComponent(file.name)}`, bytes);
}
