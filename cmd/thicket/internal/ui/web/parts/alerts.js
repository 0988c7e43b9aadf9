// Puts alerts into words.

import { el } from "../lib/dom.js";
import { abridged, minute, number, shape } from "../lib/format.js";
import { findingEvidence } from "./evidence.js";
import { blockMembers, surgeMembers } from "./members.js";

/** @type {Record<string, [title: string, tone: string]>} */
const KINDS = {
	ring_opened: ["Ring opened", "bad"],
	ring_grew: ["Ring grew", "warn"],
	ring_closed: ["Ring closed", "calm"],
	surge_opened: ["Surge opened", "bad"],
	surge_grew: ["Surge grew", "warn"],
	surge_closed: ["Surge closed", "calm"],
	density_above: ["Density rose", "warn"],
	density_below: ["Density fell", "calm"],
};

/** @param {string} kind @returns its title, and the class that colours it */
export function alertKind(kind) {
	return KINDS[kind] ?? [kind, "calm"];
}

/** @param {Alert} alert */
export function alertTone(alert) {
	return alertKind(alert.kind)[1];
}

/** @param {Finding} finding @returns nothing for an alert about density */
export function findingOf({ ring, surge }) {
	return ring ?? surge;
}

/** @param {Alert} alert */
export function alertText(alert) {
	const { kind, ring, surge, reason, density = 0, threshold = 0 } = alert;
	const [title] = alertKind(kind);
	const what = ring ? shape(ring) : surge && `${number(surge.sources.size)} on ${abridged(surge.target, 24)}`;
	if (!what) return { title, detail: `to ${number(density)}, against a threshold of ${number(threshold)}` };
	return { title, detail: `${what}, ${reason ?? `score ${number(findingOf(alert)?.score ?? 0)}`}` };
}

/** The evidence and the members that an alert of a ring or a surge carries. @param {Finding} alert */
export function alertPanel(alert) {
	const { ring, surge } = alert;
	const members = ring ? blockMembers(ring, ring.id ?? "ring") : surge && surgeMembers(surge);
	return el("div", { class: "aside" }, findingEvidence(alert), members);
}

/** @param {Alert} alert @param {() => void} click */
export function alertRow(alert, click) {
	const { title, detail } = alertText(alert);
	return el(
		"button",
		{ type: "button", class: "row", click },
		el("i", { class: `diamond ${alertTone(alert)}` }),
		el("span", { class: "what" }, el("b", {}, title), el("small", {}, detail)),
		el("time", {}, minute(alert.time)),
	);
}
