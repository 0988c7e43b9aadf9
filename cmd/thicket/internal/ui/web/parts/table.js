// Tables. One of accounts can be filtered and sorted, and holds one page at a time, so any number of rows is quick.

import { el, fill } from "../lib/dom.js";
import { number, visible } from "../lib/format.js";
import { accountLink } from "./account.js";

/** @import { Child } from "../lib/dom.js" */

const PAGE = 15;

/**
 * @template Row
 * @typedef {object} Column
 * @property {string} title
 * @property {(row: Row) => string | number} [value] to sort by, if it can be; numbers sort greatest first
 * @property {(row: Row) => Child | Child[]} [show]
 */

/**
 * @template {{id: string}} Row
 * @param {Row[]} rows
 * @param {Column<Row>[]} others the columns after the account's
 * @param {string} title of the account's column
 */
export function accountTable(rows, others, title = "Account") {
	/** @type {Column<Row>[]} */
	const columns = [{ title, value: (row) => row.id, show: (row) => accountLink(row.id) }, ...others];
	const isNumeric = columns.map((column) => rows.length > 0 && typeof column.value?.(rows[0]) === "number");
	let [sorted, shown, first] = [rows, rows, 0];

	const body = el("tbody");
	const place = el("span", { role: "status" });
	const filter = el("input", {
		type: "search",
		placeholder: "Filter by ID",
		"aria-label": "Filter by ID",
		input: () => sift(),
	});
	const previous = el("button", { type: "button", click: () => turnTo(first - PAGE) }, "Previous");
	const next = el("button", { type: "button", click: () => turnTo(first + PAGE) }, "Next");
	const heads = columns.map(({ title, value }, i) =>
		el(
			"th",
			{ scope: "col", class: isNumeric[i] && "numeric" },
			value ? el("button", { type: "button", click: () => sortBy(i, value) }, title) : title,
		),
	);

	/** @param {Row} row */
	const line = (row) =>
		el(
			"tr",
			{},
			columns.map(({ show, value }, i) =>
				el("td", { class: isNumeric[i] && "numeric" }, show ? show(row) : value && text(value(row))),
			),
		);

	/** @param {number} start */
	function turnTo(start) {
		if (start >= 0 && start < Math.max(1, shown.length)) first = start;
		const page = shown.slice(first, first + PAGE);
		fill(body, page.map(line));
		place.textContent = page.length
			? `${number(first + 1)}–${number(first + page.length)} of ${number(shown.length)}`
			: "No ID matches";
		// Not `disabled`, which would drop the keyboard's focus.
		previous.ariaDisabled = String(first === 0);
		next.ariaDisabled = String(first + PAGE >= shown.length);
	}

	function sift() {
		const wanted = filter.value.trim().toLowerCase();
		const matches = (/** @type {Row} */ { id }) =>
			(wanted.includes("\\") ? visible(id) + id : id).toLowerCase().includes(wanted);
		shown = wanted ? sorted.filter(matches) : sorted;
		turnTo(0);
	}

	/** @param {number} i @param {(row: Row) => string | number} value */
	function sortBy(i, value) {
		const ascending = heads[i].ariaSort ? heads[i].ariaSort === "descending" : !isNumeric[i];
		sorted = rows.toSorted(
			(a, b) => (ascending ? 1 : -1) * (Number(value(a) > value(b)) - Number(value(a) < value(b))),
		);
		for (const head of heads) head.ariaSort = null;
		heads[i].ariaSort = ascending ? "ascending" : "descending";
		sift();
	}

	turnTo(0);
	return el(
		"div",
		{ class: "accounts" },
		filter,
		el("div", { class: "scrolls" }, el("table", {}, el("thead", {}, el("tr", {}, heads)), body)),
		el("div", { class: "pager" }, place, rows.length > PAGE && [previous, next]),
	);
}

/** @param {string | number} value */
function text(value) {
	return typeof value === "number" ? number(value) : value;
}

/** @param {string[]} titles @param {(Child | Child[])[][]} rows */
export function plainTable(titles, rows) {
	const heads = titles.map((title) => el("th", { scope: "col" }, title));
	const lines = rows.map((row) =>
		el(
			"tr",
			{},
			row.map((cell) => el("td", {}, cell)),
		),
	);
	return el("div", { class: "scrolls" }, el("table", {}, el("thead", {}, el("tr", {}, heads)), el("tbody", {}, lines)));
}
