/** Runs `step` again and again while the page is seen. Runs never overlap, so an old answer never replaces a newer. */
export function poll(pauseMs: number, step: () => Promise<void>): { hurry(): void } {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isRunning = false;
  let isHurried = false;
  const run = async (): Promise<void> => {
    isHurried = isRunning;
    if (isRunning) return;
    clearTimeout(timer);
    isRunning = true;
    try {
      await step();
    } finally {
      isRunning = false;
      if (isHurried || !document.hidden) timer = setTimeout(run, isHurried ? 0 : pauseMs);
    }
  };
  document.addEventListener('visibilitychange', () => document.hidden || run());
  timer = setTimeout(run);
  return { hurry: () => void run() };
}
