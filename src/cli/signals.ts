const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** Docker kills after 10 s. */
const LONGEST_STOP_MS = 8000;

/**
 * Aborts at SIGTERM or SIGINT. A repeat is passed over, since npm hands on the Ctrl-C that the terminal has already
 * sent. A stop that drags on is cut short.
 */
export function stopSignal(): AbortSignal {
  const abort = new AbortController();
  for (const signal of SIGNALS) process.on(signal, () => abort.abort());
  abort.signal.addEventListener('abort', () => setTimeout(() => process.exit(), LONGEST_STOP_MS).unref());
  return abort.signal;
}
