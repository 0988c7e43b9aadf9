// Says in sentences why a ring or a surge stands out.

import { el } from "../lib/dom.js";
import { count, number, span } from "../lib/format.js";
import { isTimed } from "./evidence.js";

/** A lockstep from which edges are worth calling close together: twice as close as everyone's. */
const TELLING_LOCKSTEP = Math.LN2;

/** @param {Finding} finding */
export function reasons({ ring, surge }) {
	return reasonList([...(ring ? ringReasons(ring) : []), ...(surge ? surgeReasons(surge) : [])]);
}

/** @param {(string | false)[]} sentences */
export function reasonList(sentences) {
	return el(
		"ul",
		{ class: "reasons" },
		sentences.map((sentence) => sentence && el("li", {}, sentence)),
	);
}

/** @param {Ring} ring */
function ringReasons(ring) {
	const members = ring.members ?? [];
	const devoted = members.filter(({ share }) => share > 0.5).length;
	const among =
		members.length < ring.accounts ? `the first ${number(members.length)}` : `its ${number(members.length)}`;
	return [
		`${count(ring.edges, "edge")} run from its sources to its targets, where chance would give ${number(ring.expected_edges)}.`,
		ring.lockstep >= TELLING_LOCKSTEP &&
			`Each target's edges came ${number(Math.round(Math.exp(ring.lockstep)))} times closer together than is usual, and 80% of all within ${span(ring.busy_from, ring.busy_until)}.`,
		isTimed(ring) &&
			ring.new_accounts > 0 &&
			`${number(ring.new_accounts)} of its ${count(ring.accounts, "account")} appeared only shortly before it got busy.`,
		devoted > 0 && `${number(devoted)} of ${among} accounts do little else: most of their edges lie in it.`,
		ring.standing && "But it looks like one of the site's standing groups, not like a campaign.",
	];
}

/** @param {Surge} surge */
function surgeReasons({ kind, edges, sources, usual, from, until }) {
	const came = `The target gained ${count(edges, "source")} in ${span(from, until)}`;
	if (kind === "burst") return [`${came}, where its own past gives ${number(usual)}.`, "They are ordinary accounts."];
	const what = kind === "new" ? "had only just appeared" : "do nothing else";
	return [
		`${came}.`,
		`${number(sources.size)} of them ${what}, where ${number(usual)} would be usual.`,
		"The target may have bought them, or be their victim.",
	];
}
