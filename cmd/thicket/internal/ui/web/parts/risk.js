// Shows accounts' risks.

import { csvButton } from "../lib/csv.js";
import { el } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { accountLink } from "./account.js";
import { meter } from "./card.js";
import { verdictBadge } from "./cases.js";
import { accountTable } from "./table.js";

/** @param {number} risk */
export function riskTone(risk) {
	return risk >= 0.9 ? "bad" : risk >= 0.5 ? "warn" : "calm";
}

/** Only a label makes a risk 0 or 1, so no other is rounded to those. @param {number} risk */
export function riskText(risk) {
	return (risk > 0 && risk < 1 ? Math.min(0.99, Math.max(0.01, risk)) : risk).toFixed(2);
}

/** @param {Account} account */
export function riskMeter({ risk }) {
	return el("span", { class: `risk ${riskTone(risk)}` }, riskText(risk), meter(risk));
}

/** How far risks can be trusted. @param {Risk} answer */
export function trust({ fraud_labels: fraud, legit_labels: legit, auc }) {
	const labels = `${count(fraud, "account")} labelled fraud and ${number(legit)} legit`;
	if (auc !== null) return `Taught by ${labels}, with a cross-validated AUC of ${auc.toFixed(2)}`;
	return fraud + legit > 0
		? `A ranking, not a probability. It has ${labels}, and needs more of both to measure itself`
		: "A ranking, not a probability. No label has taught it yet";
}

/** @param {Account[]} accounts */
export function riskRows(accounts) {
	/** @param {Account} account */
	const row = (account) =>
		el(
			"li",
			{},
			el(
				"span",
				{ class: "what" },
				accountLink(account.id),
				el("small", { title: account.reasons.join("; ") }, account.reasons[0]),
			),
			riskMeter(account),
		);
	return el("ol", { class: "risks" }, accounts.map(row));
}

/** @param {Account[]} accounts */
export function riskTable(accounts) {
	const table = accountTable(accounts, [
		{ title: "Risk", value: (a) => a.risk, show: riskMeter },
		{ title: "In", value: (a) => a.in_degree },
		{ title: "Out", value: (a) => a.out_degree },
		{
			title: "Why",
			value: (a) => a.reasons.join("; "),
			show: (a) => el("div", { class: "prose" }, verdictBadge(a.label ?? "none"), " ", a.reasons.join("; ")),
		},
	]);
	const csv = () => [
		["account", "risk", "label", "in", "out", "reasons"],
		...accounts.map((a) => [a.id, a.risk, a.label, a.in_degree, a.out_degree, a.reasons.join("; ")]),
	];
	return el("div", { class: "members" }, el("div", { class: "tools" }, csvButton("Risks CSV", "risks", csv)), table);
}
