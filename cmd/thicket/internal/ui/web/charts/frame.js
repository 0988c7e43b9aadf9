// The box that a chart is drawn in, and its tooltip.

import { el, fill } from "../lib/dom.js";
import { clamp } from "./scale.js";

/** @import { Attributes, Child } from "../lib/dom.js" */

/**
 * @param {string} kind its class
 * @param {Attributes} attributes
 */
export function frame(kind, attributes) {
	const drawing = el("div");
	const tip = el("div", { class: "tip", role: "status", hidden: true });
	const node = el("div", { class: `chart ${kind}`, ...attributes }, drawing, tip);
	return {
		node,
		/** @param {...(Child | Child[])} children */
		draw: (...children) => fill(drawing, ...children),
		/** @param {MouseEvent} event */
		pointOf(event) {
			const box = node.getBoundingClientRect();
			return { x: event.clientX - box.left, y: event.clientY - box.top };
		},
		/** @param {number} x @param {number} y @param {...Child} lines */
		showTip(x, y, ...lines) {
			fill(
				tip,
				lines.map((line) => line && el("div", {}, line)),
			).hidden = false;
			const room = node.clientWidth - tip.offsetWidth;
			tip.style.left = `${clamp(x + 14 > room ? x - 14 - tip.offsetWidth : x + 14, 0, room)}px`;
			tip.style.top = `${y + 14}px`;
		},
		hideTip() {
			tip.hidden = true;
		},
	};
}

/** @param {...(Child | Child[])} entries */
export function legend(...entries) {
	return el("div", { class: "legend" }, ...entries);
}

/** @param {string} kind the class that colours it @param {string} label */
export function key(kind, label) {
	return el("span", {}, el("i", { class: kind }), label);
}
