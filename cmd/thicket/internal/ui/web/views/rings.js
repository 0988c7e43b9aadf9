// The rings of the latest detection.

import { ask } from "../lib/api.js";
import { blockPanel, ringHeading, ringRow } from "../parts/block.js";
import { card, empty } from "../parts/card.js";
import { detected } from "../parts/detected.js";
import { settings } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

/** @param {AbortSignal} signal */
export function rings(signal) {
	const place = slot(signal);
	const none = empty("No rings", "Nothing in the graph is denser than chance explains.");
	const kind = { get, row: ringRow, heading: ringHeading, panel: blockPanel, none };
	const form = settings([], () => place.load((signal) => detected(kind, signal)));
	const note = "Groups with far more edges among them than their members' degrees explain";
	return [card({ title: "Rings", note, tools: [form] }, place.node)];
}

/** @param {import("../lib/address.js").Query} query @param {AbortSignal} signal @returns {Promise<[Ring[], Moment]>} */
async function get(query, signal) {
	const answer = await ask("rings", query, signal);
	return [answer.rings, answer];
}
