// Blocks and communities from a daemon. Their edges are fetched only when there are few enough, or the user asks.

import { network } from "../charts/network.js";
import { ask, MAX_EDGES } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { asOf, count } from "../lib/format.js";
import { pulse } from "../lib/pulse.js";
import { blockPanel } from "./block.js";
import { empty } from "./card.js";
import { groupMembers } from "./members.js";

/** @import { Query } from "../lib/address.js" */
/** @import { Child } from "../lib/dom.js" */
/** @import { Slot } from "./slot.js" */

/** A community with more members is listed, and drawn only if the user asks. */
const MAX_MEMBERS = 2000;

/** Whether any answer's edges are few enough to fetch without asking first how many there are. */
function graphIsSmall() {
	return (pulse.status?.edges ?? Infinity) <= MAX_EDGES;
}

/** @param {() => void} click */
export function drawButton(click) {
	return el("button", { type: "button", click }, "Draw it anyway");
}

/** @param {Moment} state */
export function stamp(state) {
	return el("p", { class: "note" }, asOf(state));
}

/**
 * @param {Slot} place
 * @param {"densest" | "xycore"} route
 * @param {Query} query
 * @param {(core: Core) => Child} [remark]
 * @param {boolean} withEdges
 */
export function loadCore(place, route, query, remark, withEdges = graphIsSmall()) {
	place.load(async (signal) => {
		let core = await ask(route, { ...query, limit: 0, edge_list: withEdges }, signal);
		if (core.edges === 0) return empty("No such core", "The graph has no edges yet, or none that meet these settings.");
		if (!core.edge_list && core.edges <= MAX_EDGES)
			core = await ask(route, { ...query, limit: 0, edge_list: true }, signal);
		return [
			remark?.(core),
			...blockPanel(
				core,
				drawButton(() => loadCore(place, route, query, remark, true)),
			),
			stamp(core),
		];
	});
}

/**
 * @template {Group & Moment} Answer
 * @param {Slot} place
 * @param {(listing: Query, signal: AbortSignal) => Promise<Answer>} get
 * @param {{name: string, focus: string[], none: string, remark?: (answer: Answer) => Child}} about
 * @param {boolean} withEdges
 */
export function loadGroup(place, get, about, withEdges = false) {
	place.load(async (signal) => {
		let group = await get({ limit: 0, edge_list: withEdges }, signal);
		const { size } = group.members;
		if (size > 0 && !withEdges && (size <= MAX_MEMBERS || graphIsSmall()))
			group = await get({ limit: 0, edge_list: true }, signal);
		if (group.members.size === 0) return empty("No such community", about.none);
		const picture = group.edge_list?.length
			? network(group.edge_list, about.focus)
			: empty(
					"Not drawn",
					`It has ${count(size, "member")}.`,
					drawButton(() => loadGroup(place, get, about, true)),
				);
		return [
			about.remark?.(group),
			el("div", { class: "split" }, picture, groupMembers(group, about.name)),
			stamp(group),
		];
	});
}
