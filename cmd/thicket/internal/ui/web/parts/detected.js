// A list of the latest detection's rings or surges, and one of them in full.

import { current, remember } from "../lib/address.js";
import { ask, MAX_EDGES, unless } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { visible } from "../lib/format.js";
import { chooser, empty } from "./card.js";
import { caseHref } from "./cases.js";
import { drawButton, stamp } from "./fetched.js";
import { slot } from "./slot.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Query } from "../lib/address.js" */

const MOST_LISTED = 100;
const SLACK = 3; // places that one may have dropped since it was listed

/**
 * @template {Ring | Surge} Found
 * @param {object} kind
 * @param {(query: Query, signal: AbortSignal) => Promise<[Found[], Moment]>} kind.get
 * @param {(found: Found, index: number) => Child[]} kind.row
 * @param {(found: Found, index: number) => Child} kind.heading
 * @param {(found: Found, drawButton: Child) => Child[]} kind.panel
 * @param {Child} kind.none
 * @param {AbortSignal} signal
 */
export async function detected({ get, row, heading, panel, none }, signal) {
	const [all] = await get({ top: MOST_LISTED, limit: 1 }, signal);
	const wanted = current().params.get("id");
	const index = all.findIndex(({ id }) => id === wanted);
	const gone =
		wanted &&
		index < 0 &&
		el("p", { class: "remark" }, `${visible(wanted)} is not in the latest detection. `, await caseLink(wanted, signal));
	if (all.length === 0) return [gone, none];

	const detail = slot(signal);
	/** @param {Found} listed @param {number} index @param {boolean} withEdges */
	const open = (listed, index, withEdges) =>
		detail.load(async (signal) => {
			const [now, state] = await get({ top: index + 1 + SLACK, limit: 0, edge_list: withEdges }, signal);
			const found = listed.id ? now.find(({ id }) => id === listed.id) : now[index];
			if (!found) return empty("This one has changed", "Refresh the list.");
			const draw = drawButton(() => open(listed, index, true));
			const top = el("div", { class: "heading" }, heading(found, index), await caseLink(found.id, signal));
			return [top, ...panel(found, draw), stamp(state)];
		});
	/** @param {Found} found @param {number} index */
	const pick = (found, index) => {
		remember({ id: found.id });
		// The answer brings the edges of every better one too.
		const edges = all.slice(0, index + 1 + SLACK).reduce((sum, { edges }) => sum + edges, 0);
		open(found, index, edges <= MAX_EDGES);
	};
	return [gone, el("div", { class: "list-detail" }, chooser(all, row, pick, Math.max(0, index)), detail.node)];
}

/** Only one that raised an alert has a case. @param {string | undefined} id @param {AbortSignal} signal */
async function caseLink(id, signal) {
	const found = id && (await unless(ask("case", { id, limit: 1 }, signal), "unknown_case", "wrong_mode"));
	return found && el("a", { href: caseHref(found) }, "Open its case");
}
