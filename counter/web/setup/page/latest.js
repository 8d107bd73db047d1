/**
 * Wraps a slow task so that only one runs at a time. Calls made meanwhile share one more run,
 * so a drag asks the program no faster than it answers. Each call resolves once the task is up to date.
 */
export function latest(task) {
  let running = null;
  let isStale = false;
  async function run() {
    try {
      while (isStale) {
        isStale = false;
        await task();
      }
    } finally {
      running = null;
    }
  }
  return () => {
    isStale = true;
    return (running ??= run());
  };
}
