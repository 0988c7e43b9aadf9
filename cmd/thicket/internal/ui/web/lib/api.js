// Asks the daemon: itself, or through the proxy of `thicket ui`.

import { chosenGraph, encode } from "./address.js";
import { session } from "./session.js";

/** @import { Query } from "./address.js" */

/** An answer with more edges than this is fetched only when the user asks for it. */
export const MAX_EDGES = 250_000;

/** `thicket ui` serves the page under its token. */
const isProxied = /^\/[a-z2-7]{26}\/$/.test(location.pathname);

/** The daemon's error; `no_daemon`; `no_dashboard` if the proxy is gone; or `signed_out` if a token would help. */
export class Refusal extends Error {
	/** @param {string} code @param {string} message */
	constructor(code, message) {
		super(message);
		this.code = code;
	}
}

/**
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {Query} query about the chosen graph, unless it names another
 * @param {AbortSignal} signal
 * @returns {Promise<Answers[Route]>}
 */
export function ask(route, query, signal) {
	return call(route, query, { signal });
}

/**
 * Resolves once the verdict is durable. Leaving the view does not cancel it.
 * @param {VerdictRequest} verdict
 * @returns {Promise<VerdictReceipt>}
 */
export function judge(verdict) {
	const headers = { "Content-Type": "application/json" };
	return call("verdicts", {}, { method: "POST", headers, body: JSON.stringify(verdict) });
}

/** @param {string} route @param {Query} query @param {RequestInit} request */
async function call(route, query, request) {
	const url = `v1/${route}?${encode({ ...query, graph: query.graph ?? chosenGraph() })}`;
	const headers = new Headers(request.headers);
	if (session.token) headers.set("Authorization", `Bearer ${session.token}`);
	let reply;
	let answer;
	try {
		reply = await fetch(url, { ...request, headers });
		answer = await reply.json();
	} catch {
		request.signal?.throwIfAborted();
		throw isProxied
			? new Refusal("no_dashboard", "Run `thicket ui` again, and open the URL that it prints.")
			: new Refusal("no_daemon", "This page carries on when it is back.");
	}
	session.learn(reply.headers);
	if (reply.status === 401 && !isProxied) throw new Refusal("signed_out", "The daemon wants a token.");
	if (answer.error) throw new Refusal(answer.error.code, answer.error.message);
	return answer;
}

/** @param {unknown} error @param {...string} codes */
export function isRefusal(error, ...codes) {
	return error instanceof Refusal && codes.includes(error.code);
}

/**
 * Gives undefined for a refusal with one of these codes.
 * @template Answer
 * @param {Promise<Answer>} asking @param {...string} codes
 */
export function unless(asking, ...codes) {
	return asking.catch((error) => {
		if (isRefusal(error, ...codes)) return undefined;
		throw error;
	});
}

/**
 * Runs task now and again until signal aborts. It rests ten times as long as the task took, so an open page costs a
 * busy daemon little, and it pauses while the tab is hidden.
 * @param {AbortSignal} signal
 * @param {() => Promise<unknown>} task
 * @param {(error: unknown) => void} onError
 * @param {[least: number, most: number]} rests in milliseconds
 */
export async function poll(signal, task, onError, [least, most] = [1000, 10_000]) {
	while (!signal.aborted) {
		const start = performance.now();
		await task().catch((error) => signal.aborted || onError(error));
		const rest = Math.min(most, Math.max(least, 10 * (performance.now() - start)));
		await new Promise((wake) => setTimeout(wake, rest));
		if (document.hidden)
			await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
	}
}
