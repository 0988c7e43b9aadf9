// One k-tree of the D-Forest: how the (k,l)-cores nest as l rises.

import { grow, icicle } from "../charts/icicle.js";
import { ask } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { card, empty } from "../parts/card.js";
import { loadGroup } from "../parts/fetched.js";
import { numberField, settings } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

/** @import { Branch } from "../charts/icicle.js" */

const MOST_NODES = 100_000;

/** @param {AbortSignal} signal */
export function tree(signal) {
	const place = slot(signal);
	const form = settings([numberField("k", "k in", 1, 0)], ({ k }) => place.load((signal) => draw(k, signal)));
	const note = "Each bar is a connected core whose members have k edges in and l out, under the one that holds it";
	return [card({ title: "k-tree", note, tools: [form] }, place.node)];
}

/** @param {string} k @param {AbortSignal} signal */
async function draw(k, signal) {
	const forest = await ask("forest", { k, limit: 1, max_nodes: MOST_NODES }, signal);
	if (forest.count === 0)
		return empty("This tree is empty", `No group has ${k} edges into each member. Try a lower k.`);
	const detail = slot(signal);
	/** @param {Branch} branch */
	const pick = ({ node: { l, members } }) => {
		const [vertex] = members.ids;
		loadGroup(detail, (listing, signal) => ask("community", { vertex, k, l, ...listing }, signal), {
			name: "core",
			focus: [],
			none: "The graph has changed. Refresh the tree.",
			remark: ({ members }) => el("h3", {}, `The (${k}, ${l})-core `, el("small", {}, count(members.size, "account"))),
		});
	};
	const chart = icicle(k, grow(forest.nodes), pick);
	const bars = [...chart.querySelectorAll("button")];
	// The innermost core of the largest branch is the one to look at first.
	bars.find((bar, i) => Number(bars[i + 1]?.style.gridRowStart ?? 0) <= Number(bar.style.gridRowStart))?.click();
	const cut =
		bars.length < forest.count &&
		el("p", { class: "note" }, `Drawn: the ${number(bars.length)} largest of ${count(forest.count, "core")}`);
	return [chart, cut, detail.node];
}
