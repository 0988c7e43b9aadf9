// Asks the daemon, through the dashboard's proxy.

/** @typedef {Record<string, string | number | boolean | string[] | undefined>} Query */

/** An answer with more edges than this is fetched only when the user asks for it. */
export const MAX_EDGES = 250_000;

/** The daemon's error, the proxy's `no_daemon`, or `no_dashboard` if the proxy itself is gone. */
export class Refusal extends Error {
	/** @param {string} code @param {string} message */
	constructor(code, message) {
		super(message);
		this.code = code;
	}
}

/** @param {Query} query whose empty, false and undefined values are left out */
export function encode(query) {
	const params = new URLSearchParams();
	for (const [name, values] of Object.entries(query)) {
		for (const value of [values].flat()) {
			if (value || value === 0) params.append(name, String(value));
		}
	}
	return params.toString();
}

/**
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {Query} query
 * @param {AbortSignal} signal
 * @returns {Promise<Answers[Route]>}
 */
export async function ask(route, query, signal) {
	let answer;
	try {
		answer = await (await fetch(`v1/${route}?${encode(query)}`, { signal })).json();
	} catch {
		signal.throwIfAborted();
		throw new Refusal("no_dashboard", "Run `thicket ui` again, and open the URL that it prints.");
	}
	if (answer.error) throw new Refusal(answer.error.code, answer.error.message);
	return answer;
}

/** @param {unknown} error @param {...string} codes */
export function isRefusal(error, ...codes) {
	return error instanceof Refusal && codes.includes(error.code);
}

/**
 * Runs task now and about every second until signal aborts. It rests ten times as long as the task took, so an open
 * page costs a busy daemon little, and it pauses while the tab is hidden.
 * @param {AbortSignal} signal
 * @param {() => Promise<void>} task
 * @param {(error: unknown) => void} onError
 * @param {number} longestRest in milliseconds
 */
export async function poll(signal, task, onError, longestRest = 10_000) {
	while (!signal.aborted) {
		const start = performance.now();
		await task().catch((error) => signal.aborted || onError(error));
		const rest = Math.min(longestRest, Math.max(1000, 10 * (performance.now() - start)));
		await new Promise((wake) => setTimeout(wake, rest));
		if (document.hidden)
			await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
	}
}
