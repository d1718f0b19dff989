// Work of which only the newest matters.

export class Latest {
  #controller = new AbortController();
  #key = undefined;

  /** Aborts what is waiting or under way. */
  cancel() {
    this.#controller.abort();
    this.#key = undefined;
  }

  /**
   * Cancels the work before. An aborted `work` ends by throwing its signal's reason.
   * @param {(signal: AbortSignal) => Promise<void>} work
   * @param {number} [delayMs]
   * @returns {Promise<void>} settles when the work has ended or was aborted
   */
  async start(work, delayMs = 0) {
    this.cancel();
    this.#controller = new AbortController();
    const { signal } = this.#controller;
    if (delayMs > 0) await new Promise((wake) => setTimeout(wake, delayMs));
    try {
      signal.throwIfAborted();
      await work(signal);
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
  }

  /**
   * The same, unless the last work was for this `subject` too.
   * @param {unknown} subject compared as JSON
   * @param {(signal: AbortSignal) => Promise<void>} work
   */
  async startFor(subject, work) {
    const key = JSON.stringify(subject);
    if (key === this.#key) return;
    const ended = this.start(work);
    this.#key = key;
    await ended;
  }
}
