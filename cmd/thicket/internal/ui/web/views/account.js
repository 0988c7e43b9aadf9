// One account: its risk, verdict, cases and edges, and its cores and communities.

import { current, href } from "../lib/address.js";
import { ask, unless } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { asOf, count, moment, number, percent, side } from "../lib/format.js";
import { pulse } from "../lib/pulse.js";
import { accountName } from "../parts/account.js";
import { card, empty, figure, figures } from "../parts/card.js";
import { askLabel, casesCard, edgesCard, riskAndVerdict } from "../parts/dossier.js";
import { loadGroup } from "../parts/fetched.js";
import { checkField, numberField, settings, textField } from "../parts/settings.js";
import { slot } from "../parts/slot.js";
import { influenceText } from "./influential.js";

/** @param {AbortSignal} signal */
export function account(signal) {
	const id = current().params.get("id");
	if (!id) return [card({ title: "Account" }, empty("Look up an account", "Press / and type its ID."))];
	const place = slot(signal);
	place.load(async (signal) => {
		// An ID may end in a space, but more often it was pasted with one.
		for (const name of new Set([id, id.trim() || id])) {
			const vertex = await unless(ask("vertex", { vertex: name }, signal), "unknown_vertex");
			if (vertex || (await isOnRecord(name, signal))) return page(name, vertex, signal);
		}
		const hint =
			"An account is known while it has a live edge, a case or a verdict. An ID must match exactly, in case too.";
		return card({ title: accountName(id) }, empty("No such account", hint));
	});
	return [place.node];
}

/** @param {string} vertex @param {AbortSignal} signal */
async function isOnRecord(vertex, signal) {
	const cases = await unless(ask("cases", { vertex, count: 1, limit: 1 }, signal), "wrong_mode");
	return Boolean(cases?.total || (await askLabel(vertex, signal)));
}

/** @param {string} id @param {Vertex | undefined} vertex none once its edges have expired @param {AbortSignal} signal */
function page(id, vertex, signal) {
	const { risk, verdict } = riskAndVerdict(id, signal);
	const gone = el("p", { class: "remark calm" }, "It has no live edge. Its cases keep those that it had in them.");
	const top = vertex ? [profile(vertex), risk] : [card({ id: "profile", title: accountName(id) }, gone)];
	return [
		el(
			"div",
			{ class: "dossier" },
			el("div", { class: "stack" }, top),
			el("aside", { class: "stack" }, verdict, casesCard(id, signal)),
			vertex && edgesCard(id, signal),
		),
		vertex?.d_cores && community(id, vertex.d_cores, signal),
		vertex && closest(id, signal),
	];
}

/** @param {Vertex} vertex */
function profile(vertex) {
	const { densest, rings, core } = vertex;
	const isDense = densest?.source || densest?.target;
	const [date, hour] = moment(vertex.appeared).split(" ");
	return card(
		{ id: "profile", title: accountName(vertex.vertex), note: asOf(vertex) },
		figures(
			"evidence",
			figure("Edges in, out", `${number(vertex.in_degree)}, ${number(vertex.out_degree)}`),
			figure("Appeared", date, `${hour} UTC`),
			figure("Influence", influenceText(vertex.influence), pulse.status?.influence),
			core !== null && figure("Core number", number(core), "ignoring direction"),
			densest && figure("Densest core", isDense ? el("a", { href: href("densest") }, side(densest)) : "outside"),
		),
		rings?.map((ring) =>
			el(
				"p",
				{ class: "remark bad" },
				el("a", { href: href("rings", { id: ring.id }) }, `Ring ${ring.rank}`),
				` holds ${percent(ring.share)} of this account's edges ${direction(ring)}. Its score is ${number(ring.score)}.`,
			),
		),
	);
}

/** @param {Part} part */
function direction({ source, target }) {
	return [target && "in", source && "out"].filter(Boolean).join(" and ");
}

/**
 * The pairs (k,l) whose core holds the account, less those that another such pair covers.
 * @param {number[]} greatestL for each k; negative for another shard's
 */
function corners(greatestL) {
	const pairs = greatestL.map((l, k) => ({ k, l })).filter(({ l }) => l >= 0);
	return pairs.filter(({ l }, i) => l !== pairs[i + 1]?.l);
}

/** @param {string} vertex @param {number[]} greatestL @param {AbortSignal} signal */
function community(vertex, greatestL, signal) {
	const pairs = corners(greatestL);
	const tightness = (/** @type {{k: number, l: number}} */ { k, l }) => (k + 1) * (l + 1);
	const start = pairs.reduce((a, b) => (tightness(b) >= tightness(a) ? b : a), { k: 0, l: 0 });
	const place = slot(signal);
	const fields = [
		numberField("k", "k in", start.k, 0),
		numberField("l", "l out", start.l, 0),
		checkField("strong", "Strongly connected"),
	];
	const form = settings(fields, (query) =>
		loadGroup(place, (listing, signal) => ask("community", { vertex, ...query, ...listing }, signal), {
			name: "community",
			focus: [vertex],
			none: "The account is in no such core. Try a lower k or l.",
		}),
	);
	const shortcuts = pairs.map(({ k, l }) => {
		const click = () => {
			form.k.value = k;
			form.l.value = l;
			form.requestSubmit();
		};
		return el("button", { type: "button", click }, `(${k}, ${l})`);
	});
	const heading = {
		id: "community",
		title: "(k,l) community",
		note: "Each member has k edges in and l out",
		tools: [form],
	};
	return card(heading, pairs.length > 0 && el("div", { class: "chips" }, "Its deepest cores", shortcuts), place.node);
}

/** @param {string} id @param {AbortSignal} signal */
function closest(id, signal) {
	const place = slot(signal);
	const form = settings([textField("with", "Together with")], (values) => {
		const vertex = values.with ? [id, values.with] : [id];
		loadGroup(place, (listing, signal) => ask("closest", { vertex, ...listing }, signal), {
			name: "closest",
			focus: vertex,
			none: "These accounts are not connected.",
			remark: ({ members, k, distance }) =>
				el(
					"p",
					{ class: "note" },
					`${count(members.size, "member")}, each with ${count(k, "neighbour")} or more inside, within ${count(distance, "hop")}.`,
				),
		});
	});
	return card(
		{
			id: "closest",
			title: "Closest community",
			note: "The most cohesive group around it, and then the nearest",
			tools: [form],
		},
		place.node,
	);
}
