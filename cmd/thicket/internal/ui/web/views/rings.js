// The rings of the latest detection, and one of them in full.

import { current, remember } from "../lib/address.js";
import { ask, MAX_EDGES } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { blockPanel, ringHeading, ringRow } from "../parts/block.js";
import { card, chooser, empty } from "../parts/card.js";
import { drawButton, stamp } from "../parts/fetched.js";
import { settings } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

const MOST_RINGS = 100;
const SLACK = 3; // places that a ring may have dropped since it was listed

/** @param {AbortSignal} signal */
export function rings(signal) {
	const place = slot(signal);
	const note = "Groups with far more edges among them than their members' degrees explain";
	return [card({ title: "Rings", note, tools: [settings([], () => place.load(list))] }, place.node)];
}

/** @param {AbortSignal} signal */
async function list(signal) {
	const { rings } = await ask("rings", { top: MOST_RINGS, limit: 1 }, signal);
	const wanted = current().params.get("id");
	const index = rings.findIndex(({ id }) => id === wanted);
	const gone =
		wanted &&
		index < 0 &&
		el("p", { class: "remark" }, `${wanted} is not in the latest detection. Its alerts have its members.`);
	if (rings.length === 0) return [gone, empty("No rings", "Nothing in the graph is denser than chance explains.")];

	const detail = slot(signal);
	/** @param {Ring} listed @param {number} index @param {boolean} withEdges */
	const open = (listed, index, withEdges) =>
		detail.load(async (signal) => {
			const now = await ask("rings", { top: index + 1 + SLACK, limit: 0, edge_list: withEdges }, signal);
			const ring = listed.id ? now.rings.find(({ id }) => id === listed.id) : now.rings[index];
			if (!ring) return empty("This ring has changed", "Refresh the list.");
			return [
				ringHeading(ring, index),
				...blockPanel(
					ring,
					drawButton(() => open(listed, index, true)),
				),
				stamp(now),
			];
		});
	/** @param {Ring} ring @param {number} index */
	const pick = (ring, index) => {
		remember({ id: ring.id });
		// The answer brings the edges of every better ring too.
		const edges = rings.slice(0, index + 1 + SLACK).reduce((sum, { edges }) => sum + edges, 0);
		open(ring, index, edges <= MAX_EDGES);
	};
	return [gone, el("div", { class: "list-detail" }, chooser(rings, ringRow, pick, Math.max(0, index)), detail.node)];
}
