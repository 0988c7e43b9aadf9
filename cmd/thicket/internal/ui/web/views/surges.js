// The surges of the latest detection.

import { ask } from "../lib/api.js";
import { card, empty } from "../parts/card.js";
import { detected } from "../parts/detected.js";
import { settings } from "../parts/settings.js";
import { slot } from "../parts/slot.js";
import { surgeHeading, surgePanel, surgeRow } from "../parts/surge.js";

/** @param {AbortSignal} signal */
export function surges(signal) {
	const place = slot(signal);
	const none = empty("No surges", "No account is gaining unusual sources.");
	const kind = { get, row: surgeRow, heading: surgeHeading, panel: surgePanel, none };
	const form = settings([], () => place.load((signal) => detected(kind, signal)));
	const note = "Accounts that gain sources which are unlike everyone else's, as bought followers are";
	return [card({ title: "Surges", note, tools: [form] }, place.node)];
}

/** @param {import("../lib/address.js").Query} query @param {AbortSignal} signal @returns {Promise<[Surge[], Moment]>} */
async function get(query, signal) {
	const answer = await ask("surges", query, signal);
	return [answer.surges, answer];
}
