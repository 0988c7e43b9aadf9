// Saves tables as CSV files.

import { el } from "./dom.js";

/** @typedef {string | number | boolean | undefined} Field */

/**
 * As in `thicket query --format csv`, an apostrophe goes before text that a spreadsheet could take for a
 * formula, and before an apostrophe, so that dropping one gives every ID back.
 * @param {Field} value
 */
function field(value) {
	if (typeof value !== "string") return String(value ?? "");
	const guard = /^['\t\r\n]|^[\s\p{Cc}]*[=+\-@＝＋－＠]/u.test(value) ? "'" : "";
	return `"${guard}${value.replaceAll('"', '""')}"`;
}

/**
 * @param {string} label
 * @param {string} name of the file, without its ending
 * @param {() => Field[][]} table its header first
 */
export function csvButton(label, name, table) {
	const click = () => {
		const lines = table().map((row) => `${row.map(field).join(",")}\r\n`);
		// Without the byte order mark, Excel does not read UTF-8.
		const href = URL.createObjectURL(new Blob(["\ufeff", lines.join("")], { type: "text/csv" }));
		el("a", { href, download: `${name}.csv` }).click();
		setTimeout(() => URL.revokeObjectURL(href), 60_000);
	};
	return el("button", { type: "button", click }, label);
}
