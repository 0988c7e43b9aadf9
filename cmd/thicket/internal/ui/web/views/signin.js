// Asks for a token. The URL stays as it is, so a link opens its view afterwards.

import { el } from "../lib/dom.js";
import { pulse } from "../lib/pulse.js";
import { session } from "../lib/session.js";
import { card, withCode } from "../parts/card.js";

/** @param {AbortSignal} signal */
export function signIn(signal) {
	// With no name, the field could not reach a URL even if the form were sent.
	const field = el("input", { type: "password", required: true, autocomplete: "current-password" });
	const complaint = el("p", { class: "remark bad", role: "alert" });
	if (session.token && session.token === pulse.token) {
		complaint.textContent = "The daemon no longer takes the token that this browser had.";
		session.keep("");
	}

	/** @param {SubmitEvent} event */
	const submit = async (event) => {
		event.preventDefault();
		const token = field.value.trim();
		if (!/^[!-~]+$/.test(token)) {
			complaint.textContent = "A token is one word of plain ASCII.";
			return;
		}
		session.keep(token);
		await pulse.read();
		if (signal.aborted || session.token !== token) return;
		session.keep("");
		complaint.textContent = "The daemon does not know that token.";
		field.select();
	};
	const hint =
		"Whoever runs the daemon gives these out, from its `--tokens` file. This browser keeps yours until you sign out.";
	setTimeout(() => field.focus());
	return card(
		{ id: "sign-in", title: "Sign in" },
		el(
			"form",
			{ class: "stack", submit },
			el("label", {}, "Token", field),
			complaint,
			el("button", { type: "submit", class: "solid good" }, "Sign in"),
			el("p", { class: "note" }, withCode(hint)),
		),
	);
}
