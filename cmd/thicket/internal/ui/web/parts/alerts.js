// Puts alerts into words.

import { el } from "../lib/dom.js";
import { moment, number, shape } from "../lib/format.js";

/** @type {Record<string, [title: string, tone: string]>} */
const KINDS = {
	ring_opened: ["Ring opened", "bad"],
	ring_grew: ["Ring grew", "warn"],
	ring_closed: ["Ring closed", "calm"],
	density_above: ["Density rose", "warn"],
	density_below: ["Density fell", "calm"],
};

/** @param {Alert} alert @returns the class that colours it */
export function alertTone(alert) {
	return KINDS[alert.kind]?.[1] ?? "calm";
}

/** @param {Alert} alert */
export function alertText({ kind, ring, density = 0, threshold = 0 }) {
	return {
		title: KINDS[kind]?.[0] ?? kind,
		detail: ring
			? `${shape(ring)}, score ${number(ring.score)}`
			: `to ${number(density)}, against a threshold of ${number(threshold)}`,
	};
}

/** @param {Alert} alert @param {() => void} click */
export function alertRow(alert, click) {
	const { title, detail } = alertText(alert);
	return el(
		"button",
		{ type: "button", class: "row", click },
		el("i", { class: `diamond ${alertTone(alert)}` }),
		el("span", {}, el("b", {}, title), ` ${detail}`),
		el("time", {}, moment(alert.time)),
	);
}
