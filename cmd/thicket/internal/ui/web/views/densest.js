// The densest core, or another kind of densest block.

import { el } from "../lib/dom.js";
import { card } from "../parts/card.js";
import { loadCore } from "../parts/fetched.js";
import { choiceField, settings, weightsField } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

/** @type {Record<string, import("../lib/address.js").Query>} */
const SEARCHES = { "no-stars": { min_x: 3, min_y: 3 }, exact: { exact: true } };

/** @param {AbortSignal} signal */
export function densest(signal) {
	const place = slot(signal);
	const search = choiceField("search", "Find", [
		["", "the best core"],
		["no-stars", "the best core that is no star"],
		["exact", "the exact densest subgraph"],
	]);
	const form = settings([search, weightsField()], ({ search, weights }) =>
		loadCore(place, "densest", { ...SEARCHES[search], weights }, remark),
	);
	return [
		card(
			{ title: "Densest core", note: "The most edges for the fewest sources and targets", tools: [form] },
			place.node,
		),
	];
}

/** @param {Core} core */
function remark(core) {
	if (core.optimal === false)
		return el("p", { class: "remark" }, "The search ran out of time. This is its best so far.");
	const isStar = Math.min(core.sources.size, core.targets.size) < 3;
	return (
		isStar &&
		el(
			"p",
			{ class: "remark" },
			"This is a star: a busy account or two, and their contacts. The Find menu can skip stars.",
		)
	);
}
