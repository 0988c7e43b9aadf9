// The boxes that every view is made of.

import { el } from "../lib/dom.js";

/** @import { Child } from "../lib/dom.js" */

/**
 * @param {{title: Child, note?: Child, tools?: Child[], id?: string}} heading
 * @param {...(Child | Child[])} body
 */
export function card({ title, note, tools, id }, ...body) {
	const header = el(
		"header",
		{},
		el("h2", {}, title),
		note && el("p", {}, note),
		tools && el("div", { class: "tools" }, tools),
	);
	return el("section", { class: "card", id }, header, ...body);
}

/**
 * Says why there is nothing to show, and what to do about it.
 * @param {Child} title
 * @param {string} hint in which `backticks` mark a command
 * @param {Child} [action]
 */
export function empty(title, hint, action) {
	return el("div", { class: "empty" }, el("strong", {}, title), el("p", {}, withCode(hint)), action);
}

/** @param {string} text */
export function withCode(text) {
	return text.split("`").map((piece, i) => (i % 2 ? el("code", {}, piece) : piece));
}

/**
 * @param {string} label
 * @param {Child} value
 * @param {Child} [detail]
 * @param {Child} [picture]
 */
export function figure(label, value, detail, picture) {
	return el(
		"div",
		{ class: "figure" },
		el("dt", {}, label),
		el("dd", {}, el("b", {}, value), el("small", {}, detail), picture),
	);
}

/** @param {string} kind its class @param {...Child} entries from {@link figure} */
export function figures(kind, ...entries) {
	return el("dl", { class: kind }, entries);
}

/** @param {string} text @param {string} tone the class that colours it */
export function badge(text, tone) {
	return el("span", { class: `badge ${tone}` }, text);
}

/** @param {number} share from 0 to 1 */
export function meter(share) {
	const bar = el("i");
	bar.style.width = `${100 * Math.min(1, share)}%`;
	return el("span", { class: "meter" }, bar);
}

/**
 * Buttons, of which the last one pressed stays pressed.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item, index: number) => Child[]} describe
 * @param {(item: Item, index: number) => void} onPick
 * @param {number} first the one to press at once
 */
export function chooser(items, describe, onPick, first) {
	const buttons = items.map((item, i) => {
		const click = () => {
			for (const [j, button] of buttons.entries()) button.ariaPressed = String(i === j);
			onPick(item, i);
		};
		return el("button", { type: "button", class: "row", click }, describe(item, i));
	});
	buttons[first]?.click();
	return el("div", { class: "rows" }, buttons);
}
