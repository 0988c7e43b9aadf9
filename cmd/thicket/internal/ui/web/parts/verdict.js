// The form in which a person gives a verdict, and how one that was given reads.

import { chosenGraph } from "../lib/address.js";
import { isRefusal, judge } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { count, minute, visible } from "../lib/format.js";
import { session } from "../lib/session.js";
import { card } from "./card.js";

/** @import { Child } from "../lib/dom.js" */

/** @type {Map<string, string>} Unsent notes outlast a look at another view, and the daemon's restart. */
const drafts = new Map();

/**
 * @param {{case: string} | {vertex: string}} subject
 * @param {(receipt: VerdictReceipt) => void} onSaved
 */
export function verdictForm(subject, onSaved) {
	const draft = JSON.stringify([chosenGraph(), subject]);
	const note = el("textarea", {
		rows: 3,
		placeholder: "A note: what you saw, and why you decided so",
		"aria-label": "Note",
		input: () => drafts.set(draft, note.value),
	});
	note.value = drafts.get(draft) ?? "";
	const [standing, outcome] = [el("div", { class: "standing" }), el("p", { role: "status" })];
	/** @param {string} tone @param {string} text */
	const say = (tone, text) => fill(outcome, text).setAttribute("class", `remark ${tone}`);

	/** @param {string} verdict */
	const give = async (verdict) => {
		if (fields.ariaBusy === "true") return;
		fields.ariaBusy = "true";
		try {
			const receipt = await judge({ ...subject, verdict, note: note.value.trim() });
			note.value = "";
			drafts.delete(draft);
			say("good", savedText(receipt));
			onSaved(receipt);
		} catch (error) {
			if (isRefusal(error, "forbidden")) session.mayWrite = false;
			say("bad", `Not saved: ${error instanceof Error ? error.message : error}`);
		}
		fields.ariaBusy = "false";
		fields.disabled = !session.mayWrite;
	};
	/** @param {string} verdict @param {string} label @param {string} [kind] */
	const button = (verdict, label, kind) =>
		el("button", { type: "button", class: kind, click: () => give(verdict) }, label);
	const takeBack = button("none", "Take back");
	const buttons = [button("fraud", "Fraud", "solid bad"), button("legit", "Legit", "solid good"), takeBack];
	const fields = el("fieldset", { disabled: !session.mayWrite }, note, el("div", { class: "choices" }, buttons));
	if (!session.mayWrite) say("calm", "Your token may only read. A verdict needs one that may write.");

	const author = session.name && session.mayWrite && `as ${visible(session.name)}`;
	return {
		node: card({ id: "verdict", title: "Verdict", note: author }, standing, fields, outcome),
		/** @param {boolean} isJudged @param {...Child} about the verdict that holds, or what one would do */
		show(isJudged, ...about) {
			takeBack.hidden = !isJudged;
			fill(standing, about);
		},
	};
}

/** @param {VerdictReceipt} receipt */
function savedText({ verdict, labelled }) {
	return verdict === "none" ? "Taken back." : `Saved: ${count(labelled.size, "account")} labelled ${verdict}.`;
}

/** Who gave a verdict, when, and their note. @param {Judgement} judgement */
export function signature({ by, at, note }) {
	return el(
		"div",
		{},
		note && el("blockquote", {}, note.split(/\r?\n/).map(noteLine).join("\n")),
		at && el("small", {}, by && [el("bdi", {}, visible(by)), ", "], `${minute(at)} UTC`),
	);
}

/** A note keeps its spaces and its emoji, but nothing in it may reorder the text. @param {string} line */
function noteLine(line) {
	return line.replace(/(?!\t)\p{Cc}|[\u202a-\u202e\u2066-\u2069]/gu, visible);
}
