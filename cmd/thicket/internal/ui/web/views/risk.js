// The riskiest accounts.

import { ask } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { card, empty } from "../parts/card.js";
import { stamp } from "../parts/fetched.js";
import { riskTable, trust } from "../parts/risk.js";
import { askUnlabelled } from "../parts/riskiest.js";
import { checkField, settings } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

const MOST_ACCOUNTS = 1000;

/** @param {AbortSignal} signal */
export function risk(signal) {
	const place = slot(signal);
	const form = settings([checkField("labelled", "With those already labelled")], ({ labelled }) =>
		place.load(async (signal) => {
			const answer = await (labelled
				? ask("risk", { top: MOST_ACCOUNTS }, signal)
				: askUnlabelled(MOST_ACCOUNTS, signal));
			if (answer.accounts.length === 0) return empty("No accounts", "Each account with a live edge has a risk.");
			return [el("p", { class: "remark calm" }, `${trust(answer)}.`), riskTable(answer.accounts), stamp(answer)];
		}),
	);
	return [card({ title: "Riskiest accounts", tools: [form] }, place.node)];
}
