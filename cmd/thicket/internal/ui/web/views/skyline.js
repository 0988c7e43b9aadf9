// The greatest pairs [x,y] that have a core, and one of those cores.

import { staircase } from "../charts/staircase.js";
import { ask } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { card, empty } from "../parts/card.js";
import { loadCore } from "../parts/fetched.js";
import { settings, weightsField } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

/** @param {AbortSignal} signal */
export function skyline(signal) {
	const place = slot(signal);
	const form = settings([weightsField()], ({ weights }) => place.load((signal) => draw(weights, signal)));
	return [
		card(
			{ title: "Skyline", note: "The greatest pairs [x,y] that have a core. Click one to see it", tools: [form] },
			place.node,
		),
	];
}

/** @param {string} weights @param {AbortSignal} signal */
async function draw(weights, signal) {
	const answer = await ask("skyline", { weights }, signal);
	const pairs = answer.pairs.filter(([x, y]) => x > 0 && y > 0); // the axes are logarithmic
	if (pairs.length === 0) return empty("No cores", "The graph has no edges yet.");
	const detail = slot(signal);
	/** @param {[number, number]} pair */
	const pick = ([x, y]) => loadCore(detail, "xycore", { x, y, weights });
	const best = pairs.reduce((a, b) => (b[0] * b[1] >= a[0] * a[1] ? b : a));
	pick(best);
	const gamma = number(answer.gamma);
	const note = el(
		"p",
		{ class: "note" },
		`${count(pairs.length, "pair")}. The greatest core with equal sides is [${gamma}, ${gamma}].`,
	);
	return [staircase(pairs, best, pick), note, detail.node];
}
