// The most influential communities, and one of them as a graph.

import { ask } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { count, moment, number } from "../lib/format.js";
import { pulse } from "../lib/pulse.js";
import { accountLink } from "../parts/account.js";
import { card, chooser, empty } from "../parts/card.js";
import { loadGroup } from "../parts/fetched.js";
import { checkField, numberField, settings } from "../parts/settings.js";
import { slot } from "../parts/slot.js";

/** @import { Query } from "../lib/address.js" */

const SLACK = 3; // places that a community may have dropped since it was listed

/** @param {AbortSignal} signal */
export function influential(signal) {
	const place = slot(signal);
	const fields = [
		numberField("k", "k", 3, 1),
		numberField("top", "Top", 10, 1),
		checkField("non_contained", "Innermost only"),
	];
	const form = settings(fields, (query) => place.load((signal) => list(query, signal)));
	const note = "Each member has k neighbours inside. The least influential member sets the rank";
	return [card({ title: "Influential communities", note, tools: [form] }, place.node)];
}

/** @param {number} influence */
export function influenceText(influence) {
	return pulse.status?.influence === "newest" ? moment(1000 * influence) : number(influence);
}

/** @param {Query} query @param {AbortSignal} signal */
async function list(query, signal) {
	const { communities } = await ask("influential", { ...query, limit: 1 }, signal);
	if (communities.length === 0)
		return empty("No such community", `No group has ${query.k} neighbours for each member. Try a lower k.`);
	const detail = slot(signal);
	/** @param {InfluentialCommunity} listed @param {number} index */
	const pick = ({ key }, index) => {
		/** @param {Query} listing @param {AbortSignal} signal */
		const get = async (listing, signal) => {
			const { communities, ...state } = await ask(
				"influential",
				{ ...query, ...listing, top: index + 1 + SLACK },
				signal,
			);
			return { members: { size: 0, ids: [] }, ...communities.find((community) => community.key === key), ...state };
		};
		const remark = () =>
			el("h3", {}, `Community ${index + 1} `, el("small", {}, "least influential member ", accountLink(key)));
		loadGroup(detail, get, {
			name: "community",
			focus: [key],
			none: "The ranking has changed. Refresh the list.",
			remark,
		});
	};
	return el("div", { class: "list-detail" }, chooser(communities, row, pick, 0), detail.node);
}

/** @param {InfluentialCommunity} community @param {number} index */
function row({ members, influence }, index) {
	return [
		el("span", { class: "rank" }, String(index + 1)),
		el("span", {}, el("b", {}, count(members.size, "member")), el("small", {}, influenceText(influence))),
	];
}
