// A list that the daemon gives a page at a time.

import { el } from "../lib/dom.js";
import { number } from "../lib/format.js";

/** @import { Child } from "../lib/dom.js" */
/** @typedef {{body: Child, length: number, total?: number, next?: string}} Page */

/**
 * @param {import("./slot.js").Slot} place
 * @param {(after: string | undefined, signal: AbortSignal) => Promise<Page>} get
 */
export function loadPages(place, get) {
	/**
	 * @param {{after?: string, before: number}[]} trail where each page up to this one begins
	 * @param {string} [pressed] the button that keeps the focus
	 */
	const turnTo = async (trail, pressed) => {
		const { after, before } = trail[trail.length - 1];
		await place.load(async (signal) => {
			const { body, length, total, next } = await get(after, signal);
			/** @param {string} name @param {typeof trail | false} to */
			const button = (name, to) =>
				el("button", { type: "button", name, "aria-disabled": String(!to), click: () => to && turnTo(to, name) }, name);
			const range = `${number(before + 1)}–${number(before + length)}${total ? ` of ${number(total)}` : ""}`;
			const buttons = (trail.length > 1 || next) && [
				button("Previous", trail.length > 1 && trail.slice(0, -1)),
				button("Next", !!next && [...trail, { after: next, before: before + length }]),
			];
			return [body, buttons && el("div", { class: "pager" }, el("span", {}, length > 0 && range), buttons)];
		});
		if (pressed) /** @type {HTMLElement | null} */ (place.node.querySelector(`[name=${pressed}]`))?.focus();
	};
	turnTo([{ before: 0 }]);
}
