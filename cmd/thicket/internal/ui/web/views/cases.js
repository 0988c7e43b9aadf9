// The queue, and the cases that have left it.

import { ask } from "../lib/api.js";
import { card, empty } from "../parts/card.js";
import { caseRows, NAMED_IN_ROW } from "../parts/cases.js";
import { loadPages } from "../parts/pages.js";
import { askQueue, emptyQueue } from "../parts/queue.js";
import { choiceField, settings } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

const PAGE = 25;

/** @type {Record<string, import("../lib/address.js").Query>} */
const FILTERS = { open: { open: "true" }, fraud: { verdict: "fraud" }, legit: { verdict: "legit" }, all: {} };

/** @param {AbortSignal} signal */
export function cases(signal) {
	const place = slot(signal);
	const which = choiceField("show", "Show", [
		["", "awaiting a verdict, by priority"],
		["open", "going on, newest first"],
		["fraud", "fraud, newest first"],
		["legit", "legit, newest first"],
		["all", "all, newest first"],
	]);
	const form = settings([which], ({ show }) =>
		loadPages(place, async (after, signal) => {
			const paging = { count: PAGE, after };
			const page = show
				? await ask("cases", { ...FILTERS[show], ...paging, limit: NAMED_IN_ROW }, signal)
				: await askQueue(paging, signal);
			const none = show ? empty("No such case", "The Show menu has the others.") : emptyQueue();
			return { ...page, length: page.cases.length, body: page.cases.length > 0 ? caseRows(page.cases) : none };
		}),
	);
	const note = "Each ring and surge that raised an alert. Times are when it opened, in UTC";
	return [card({ title: "Cases", note, tools: [form] }, place.node)];
}
