// The configuration folder of the static site, kept in IndexedDB.
//
// The engine reads and writes files in the middle of a call, and cannot wait. So the list of files is fetched before each
// call, as blobs that a worker can read at once, and the call's changes are stored together after it.

const DATABASE = "arcwright", STORE = "files";

/** @type {Map<string, Blob>} */
let files = new Map();
/** @type {Map<string, Blob | null>} The files that this call has written, or with null removed. */
const changes = new Map();

/** @type {<T>(request: IDBRequest<T>) => Promise<T>} */
const resultOf = request => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function openDatabase() {
  const request = indexedDB.open(DATABASE, 1);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  return resultOf(request);
}

/** A browser may deny storage. The page then works without it, and says so when it has something to keep. */
const database = openDatabase().catch(() => null);

export async function fetchFiles() {
  const store = (await database)?.transaction(STORE).objectStore(STORE);
  if (!store) return;
  const [names, blobs] = await Promise.all([resultOf(store.getAllKeys()), resultOf(store.getAll())]);
  files = new Map(names.map((name, index) => [String(name), blobs[index]]));
}

/** Stores all of the changes, or else none, and throws. */
export async function storeChanges() {
  const pending = [...changes];
  changes.clear();
  if (!pending.length) return;
  const transaction = (await database)?.transaction(STORE, "readwrite");
  if (!transaction) {
    files.clear();
    throw new Error("it allows this page no storage");
  }
  for (const [name, blob] of pending) {
    if (blob) transaction.objectStore(STORE).put(blob, name);
    else transaction.objectStore(STORE).delete(name);
  }
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}

/** The functions that app/config/browser.rs calls. */
export const arcwrightFiles = {
  names: () => [...files.keys()],
  /** @param {string} name */
  read(name) {
    const blob = files.get(name), { FileReaderSync } = /** @type {any} */ (globalThis);
    return blob && new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
  },
  /** @type {(name: string, content: Uint8Array<ArrayBuffer>) => void} */
  write(name, content) {
    const blob = new Blob([content]);
    files.set(name, blob);
    changes.set(name, blob);
  },
  /** @param {string} name */
  remove(name) {
    files.delete(name);
    changes.set(name, null);
  },
};
