// Talking to the server that served this page.

const SILENCE_MS = 6000; // it speaks at least every 2 s

export async function ask(path, parameters = {}, options = {}) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(parameters)) {
    for (const each of [value ?? []].flat()) query.append(name, each);
  }
  const response = await fetch(`${path}?${query}`, { signal: AbortSignal.timeout(45000), ...options });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

/** Call `heard` with each message, with null if the server falls silent, or undefined if we look away. */
export function follow(url, heard) {
  let source, watchdog;
  function expect() {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => { heard(null); open(); }, SILENCE_MS);
  }
  function open() {
    source?.close();
    clearTimeout(watchdog);
    // A browser has only six connections to a server, so a hidden tab gives its own up.
    if (document.hidden) return heard(undefined);
    source = new EventSource(url);
    source.onmessage = (message) => { expect(); heard(JSON.parse(message.data)); };
    source.onerror = () => heard(null);
    expect();
  }
  document.addEventListener("visibilitychange", open);
  open();
}

/** Return a trigger for `job`. Calls made while it runs or rests come to one more run. */
export function coalesced(job, restMs) {
  let running = false, wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await job();
        await new Promise((done) => setTimeout(done, restMs));
      }
    } finally {
      running = false;
    }
  };
}
