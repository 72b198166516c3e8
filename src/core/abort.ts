const waiting = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `action` when the signal aborts, until the function that it returns is called. All who wait on a signal share one
 * listener, since Node takes more than ten for a leak.
 */
export function onAbort(signal: AbortSignal | undefined, action: () => void): () => void {
  if (!signal) return () => undefined;
  const actions = waiting.get(signal) ?? new Set();
  if (!waiting.has(signal)) {
    waiting.set(signal, actions);
    signal.addEventListener('abort', () => {
      for (const one of actions) one();
    });
  }
  actions.add(action);
  return () => void actions.delete(action);
}
