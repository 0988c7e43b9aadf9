// The cases that await a verdict, the most pressing first.

import { href } from "../lib/address.js";
import { ask, poll } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { badge, card, empty } from "./card.js";
import { awaitsVerdict, caseRows, NAMED_IN_ROW } from "./cases.js";
import { problem, titleOf } from "./slot.js";

const ON_CARD = 5;

/**
 * A page of the queue. Cases that await nothing come last by priority, so the first of them ends it.
 * @param {import("../lib/address.js").Query} paging @param {AbortSignal} signal
 */
export async function askQueue(paging, signal) {
	const page = await ask("cases", { order: "priority", limit: NAMED_IN_ROW, ...paging }, signal);
	const cases = page.cases.filter(awaitsVerdict);
	return { cases, next: cases.length === page.cases.length ? page.next : undefined };
}

export function emptyQueue() {
	return empty("Nothing awaits a verdict", "A ring or a surge that raises an alert appears here.");
}

/**
 * The head of the queue, which keeps itself up to date.
 * @param {AbortSignal} signal
 * @param {(first: CaseSummary | undefined) => void} [onChange]
 */
export function queueCard(signal, onChange) {
	const [body, note] = [el("div"), el("span")];
	let shown = "";
	const update = async () => {
		const { cases, next } = await askQueue({ count: ON_CARD }, signal);
		const unjudged = next ? (await ask("cases", { verdict: "none", count: 1, limit: 1 }, signal)).total : 0;
		const total = Math.max(cases.length, unjudged);
		note.textContent = total > 0 ? `${count(total, "case")}, the most pressing first` : "";
		// Nothing moves under the user's focus.
		if (JSON.stringify(cases) === shown || body.querySelector(":focus")) return;
		shown = JSON.stringify(cases);
		fill(body, cases.length > 0 ? caseRows(cases) : emptyQueue());
		onChange?.(cases[0]);
	};
	poll(signal, update, (error) => {
		if (shown) fill(note, badge(`Out of date: ${titleOf(error).toLowerCase()}`, "warn"));
		else fill(body, problem(error));
	});
	const all = el("a", { href: href("cases") }, "All cases");
	return card({ id: "queue", title: "Needs a look", note, tools: [all] }, body);
}
