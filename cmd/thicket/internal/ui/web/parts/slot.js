// A place in the page that waits for an answer, and then shows it or what went wrong.

import { Refusal } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { empty } from "./card.js";

/** @import { Child } from "../lib/dom.js" */
/** @typedef {ReturnType<typeof slot>} Slot */

/** @type {Record<string, string>} */
const TITLES = {
	bad_request: "The daemon cannot answer that",
	no_daemon: "The daemon is not answering",
	no_dashboard: "The dashboard has stopped",
	overloaded: "The daemon is busy",
	signed_out: "You are signed out",
	timeout: "That took too long",
	too_large: "The answer is too large",
	unauthorized: "The daemon refuses this dashboard's token",
	unknown_case: "No such case",
	unknown_vertex: "No such account",
	unready: "The daemon is not ready",
	wrong_mode: "This daemon does not keep that",
};

/** @param {unknown} error */
export function titleOf(error) {
	return (error instanceof Refusal && TITLES[error.code]) || "Something went wrong";
}

/** @param {unknown} error @param {Child} [action] */
export function problem(error, action) {
	if (!(error instanceof Refusal)) reportError(error);
	return empty(titleOf(error), error instanceof Error ? error.message : String(error), action);
}

/** @param {AbortSignal} viewSignal aborts when the view is left */
export function slot(viewSignal) {
	const node = el("div", { class: "slot stack" });
	let loading = new AbortController();
	/**
	 * Cancels the last task, whose answer would be out of date.
	 * @param {(signal: AbortSignal) => Promise<Child | Child[]>} task
	 */
	const load = async (task) => {
		loading.abort();
		loading = new AbortController();
		const signal = AbortSignal.any([viewSignal, loading.signal]);
		const retry = el("button", { type: "button", click: () => load(task) }, "Try again");
		node.ariaBusy = "true";
		const content = await task(signal).catch((error) => !signal.aborted && problem(error, retry));
		if (!signal.aborted) fill(node, content).ariaBusy = "false";
	};
	return { node, load };
}
