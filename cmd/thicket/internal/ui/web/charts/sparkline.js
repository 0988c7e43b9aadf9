// A small line of recent values, with no axes.

import { svg } from "../lib/dom.js";
import { linear } from "./scale.js";

/** @param {number[]} values */
export function sparkline(values) {
	if (values.length < 2) return undefined;
	const x = linear(0, values.length - 1, 0, 100);
	const y = linear(0, Math.max(1, ...values), 31, 1);
	const line = `M${values.map((value, i) => `${x(i)},${y(value)}`).join("L")}`;
	return svg(
		"svg",
		{ class: "sparkline", viewBox: "0 0 100 32", preserveAspectRatio: "none", "aria-hidden": "true" },
		svg("path", { class: "area", d: `${line}V32H0Z` }),
		svg("path", { class: "line", d: line }),
	);
}
