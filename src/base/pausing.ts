const BUSY_MILLISECONDS = 30;

/** Returns a function to await in long computations: now and then it lets the event loop deliver an abort. */
export function pausing(): (signal?: AbortSignal) => Promise<void> {
  let lastPause = performance.now();
  return async (signal) => {
    if (performance.now() - lastPause > BUSY_MILLISECONDS) {
      await new Promise((resume) => setTimeout(resume));
      lastPause = performance.now();
    }
    signal?.throwIfAborted();
  };
}
