// A worker with its queue of requests. A busy worker cannot hear a cancellation, so it is replaced instead.

/** @typedef {import("./worker.js").Request} Request */
/** @typedef {import("./worker.js").Reply} Reply */

/** A cancelled request has this long to end, in ms. Replacing its worker loses the plans and layouts that it had cached. */
const GRACE_MS = 200;

export class Lane {
  /** The numbers of the files whose bytes the present worker has been given. @type {Set<number>} */
  given = new Set();
  progress = { stage: "", share: 0 };
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #module;
  #worker;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#module = module;
    this.#worker = this.#start();
  }

  #start() {
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    worker.postMessage({ module: this.#module });
    return worker;
  }

  #replace() {
    this.#worker.terminate();
    this.given.clear();
    this.#worker = this.#start();
  }

  /** @type {(request: Request, signal?: AbortSignal) => Promise<Reply>} */
  #exchange(request, signal) {
    return new Promise(resolve => {
      let timer = 0;
      const finish = (/** @type {Reply} */ reply) => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", cancel);
        if (reply.isBroken) this.#replace();
        this.progress = { stage: "", share: 0 };
        resolve(reply);
      };
      const cancel = () => {
        timer = setTimeout(() => finish({ isBroken: true }), GRACE_MS);
      };
      signal?.addEventListener("abort", cancel);
      this.#worker.onerror = () => finish({ error: "arcwright's worker cannot start; reload the page.", isBroken: true });
      this.#worker.onmessage = ({ data }) => {
        if (data.progress) this.progress = data.progress;
        else finish(data);
      };
      this.#worker.postMessage(request);
      for (const [id] of request.contents ?? []) this.given.add(id);
    });
  }

  /**
   * Sends a request when the earlier ones are done. It is made only then, as it may depend on the worker that gets it.
   * @param {() => Request | Promise<Request>} prepare
   * @param {AbortSignal} [signal] Cancels the request.
   * @returns {Promise<Reply>}
   */
  send(prepare, signal) {
    const reply = this.#queue.then(async () => {
      const request = signal?.aborted ? {} : await prepare();
      return signal?.aborted ? {} : this.#exchange(request, signal);
    });
    this.#queue = reply;
    return reply;
  }
}
