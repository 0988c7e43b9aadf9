// A view's settings: a row of fields whose values are kept in the URL.

import { current, remember } from "../lib/address.js";
import { el } from "../lib/dom.js";

/** @typedef {Record<string, string>} Values by field name; a checkbox is "true" or "" */

/** @param {string} name @param {string} label @param {number} value @param {number} min */
export function numberField(name, label, value, min) {
	return el("label", {}, label, el("input", { type: "number", name, value, min, max: 2 ** 31 - 1, required: true }));
}

/** @param {string} name @param {string} label */
export function textField(name, label) {
	return el("label", {}, label, el("input", { type: "text", name, autocomplete: "off", spellcheck: "false" }));
}

/** @param {string} name @param {string} label */
export function checkField(name, label) {
	return el("label", {}, el("input", { type: "checkbox", name, value: "true" }), label);
}

/** @param {string} name @param {string} label @param {[value: string, text: string][]} options */
export function choiceField(name, label, options) {
	return el(
		"label",
		{},
		label,
		el(
			"select",
			{ name },
			options.map(([value, text]) => el("option", { value }, text)),
		),
	);
}

export function weightsField() {
	return choiceField("weights", "Edges count", [
		["", "one each"],
		["edge", "by their weight"],
		["column", "less to popular targets"],
	]);
}

/**
 * Calls apply now, at each change, and on Refresh.
 * @param {HTMLLabelElement[]} fields
 * @param {(values: Values) => void} apply
 */
export function settings(fields, apply) {
	const form = el("form", { class: "tools" }, fields, el("button", { type: "submit" }, "Refresh"));
	const inputs = fields.map((field) => /** @type {HTMLInputElement} */ (field.firstElementChild));
	for (const input of inputs) {
		const saved = current().params.get(input.name);
		if (input.type === "checkbox") input.checked = saved === "true";
		else if (saved !== null) input.value = saved;
	}
	const values = () =>
		Object.fromEntries(inputs.map((i) => [i.name, i.type === "checkbox" && !i.checked ? "" : i.value]));
	form.addEventListener("change", () => form.requestSubmit());
	form.addEventListener("submit", (event) => {
		event.preventDefault();
		remember(values());
		apply(values());
	});
	apply(values());
	return form;
}
