// Risks from a daemon.

import { ask } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { riskMeter } from "./risk.js";

const MOST_SKIPPED = 10_000;

/**
 * The riskiest accounts that have no label. Those labelled fraud rank above them all, and are asked for only to be
 * skipped.
 * @param {number} top @param {AbortSignal} signal
 */
export async function askUnlabelled(top, signal) {
	let answer = await ask("risk", { top }, signal);
	const skipped = Math.min(answer.fraud_labels, MOST_SKIPPED);
	if (skipped > 0) answer = await ask("risk", { top: top + skipped }, signal);
	return { ...answer, accounts: answer.accounts.filter(({ label }) => !label).slice(0, top) };
}

/**
 * Makes table cells that fill themselves in. Those of one page share a request.
 * @param {AbortSignal} signal
 */
export function riskCells(signal) {
	/** @type {[id: string, cell: HTMLElement][]} */
	const waiting = [];
	const fetchAll = async () => {
		const cells = waiting.splice(0);
		// The table is of use without them.
		const answer = await ask("risk", { vertex: [...new Set(cells.map(([id]) => id))] }, signal).catch(() => undefined);
		for (const [id, cell] of cells) {
			const account = answer?.accounts.find((account) => account.id === id);
			cell.title = account?.reasons.join("; ") ?? (answer ? "It has no live edge" : "");
			fill(cell, account ? riskMeter(account) : "–").ariaBusy = "false";
		}
	};
	/** @param {string} id */
	return (id) => {
		const cell = el("span", { class: "risk-cell", "aria-busy": "true" });
		if (waiting.length === 0) queueMicrotask(fetchAll);
		waiting.push([id, cell]);
		return cell;
	};
}
