// The members of a block, a surge, a case or a community, as a table and as CSV files.

import { csvButton } from "../lib/csv.js";
import { el } from "../lib/dom.js";
import { moment, number, percent, side } from "../lib/format.js";
import { meter } from "./card.js";
import { isTimed } from "./evidence.js";
import { accountTable } from "./table.js";

/** @import { Field } from "../lib/csv.js" */
/** @import { Column } from "./table.js" */
/** @typedef {Part & {id: string, in: number, out: number}} Member its degrees count only edges inside */

/** @type {Column<Member>[]} */
const DEGREES = [
	{ title: "Out", value: (member) => member.out },
	{ title: "In", value: (member) => member.in },
];

/** @type {Column<RingMember>[]} */
const EVIDENCE = [
	{ title: "Side", value: side },
	{
		title: "Age",
		value: (member) => (member.new ? "new" : "older"),
		show: (member) => (member.new ? el("mark", {}, "new") : "older"),
	},
	{
		title: "Edges in ring",
		value: (member) => member.inside,
		show: (m) => `${number(m.inside)} of ${number(m.degree)}`,
	},
	{ title: "Share", value: (member) => member.share, show: (member) => [percent(member.share), meter(member.share)] },
];

/** @param {Ring | Core} block @param {string} name for its files */
export function blockMembers(block, name) {
	if ("score" in block && block.members) {
		const rows = block.members.toSorted((a, b) => b.share - a.share || b.inside - a.inside);
		const csv = () => [
			["account", "side", "new", "edges_in_ring", "edges", "share"],
			...rows.map((m) => [m.id, side(m), m.new, m.inside, m.degree, m.share]),
		];
		const columns = EVIDENCE.filter(({ title }) => title !== "Age" || isTimed(block));
		return listing(accountTable(rows, columns), name, csv, block.edge_list, []);
	}
	const rows = membersOf(block.sources.ids, block.targets.ids, block.edge_list);
	const csv = () => [
		["account", "side", "out", "in"],
		...rows.map((m) => [m.id, side(m), ...degrees(m, block.edge_list)]),
	];
	/** @param {IDSet} set @param {string} title */
	const oneSide = (set, title) =>
		accountTable(
			set.ids.map((id) => ({ id })),
			[],
			title,
		);
	const table = block.edge_list
		? accountTable(rows, [{ title: "Side", value: side }, ...DEGREES])
		: el("div", { class: "halves" }, oneSide(block.sources, "Source"), oneSide(block.targets, "Target"));
	return listing(table, name, csv, block.edge_list, [block.sources, block.targets]);
}

/** @param {Surge} surge */
export function surgeMembers({ id, sources, edge_list: edges }) {
	const times = new Map(edges?.map(({ src, time }) => [src, time]));
	const rows = sources.ids.map((id) => ({ id, time: times.get(id) ?? "" }));
	/** @type {Column<{id: string, time: string}>} */
	const came = { title: "Came, UTC", value: ({ time }) => time && moment(time) };
	const csv = () => [["account", "time"], ...rows.map(({ id, time }) => [id, time])];
	return listing(accountTable(rows, edges ? [came] : [], "Source"), id ?? "surge", csv, edges, [sources]);
}

/** @param {Case} found with all its IDs @param {(id: string) => Node} riskOf */
export function caseMembers(found, riskOf) {
	const rows = membersOf(found.sources.ids, found.targets.ids, found.edge_list);
	const labelled = new Set(found.labelled.ids);
	const atPeak = new Map(found.ring?.members?.map((member) => [member.id, member]));
	/** @type {Column<Member>} */
	const share = {
		title: "Share of its edges",
		value: ({ id }) => atPeak.get(id)?.share ?? -1,
		show({ id }) {
			const member = atPeak.get(id);
			return member ? [member.new && el("mark", {}, "new"), " ", percent(member.share), meter(member.share)] : "–";
		},
	};
	const table = accountTable(rows, [
		{ title: "Side", value: side },
		{ title: "Edges here", value: (member) => member.in + member.out },
		...(atPeak.size > 0 ? [share] : []),
		{ title: "Verdict applies", value: ({ id }) => (labelled.has(id) ? "yes" : "no") },
		{ title: "Risk now", show: ({ id }) => riskOf(id) },
	]);
	const csv = () => [
		["account", "side", "out", "in", "verdict_applies"],
		...rows.map((member) => [member.id, side(member), member.out, member.in, labelled.has(member.id)]),
	];
	return listing(table, found.id, csv, found.edge_list, []);
}

/** @param {Group} group @param {string} name for its files */
export function groupMembers({ members, edge_list: edges }, name) {
	const rows = membersOf(members.ids, [], edges);
	const csv = () => [["account", "out", "in"], ...rows.map((member) => [member.id, ...degrees(member, edges)])];
	return listing(accountTable(rows, edges ? DEGREES : []), name, csv, edges, [members]);
}

/** @param {Member} member @param {Edge[] | undefined} edges without which its degrees are unknown */
function degrees(member, edges) {
	return [edges && member.out, edges && member.in];
}

/**
 * Each account once, the best connected first.
 * @param {string[]} sources @param {string[]} targets @param {Edge[]} edges
 */
function membersOf(sources, targets, edges = []) {
	/** @type {Map<string, Member>} */
	const members = new Map();
	/** @param {string} id */
	const member = (id) =>
		/** @type {Member} */ (
			members.get(id) ?? members.set(id, { id, source: false, target: false, in: 0, out: 0 }).get(id)
		);
	for (const id of sources) member(id).source = true;
	for (const id of targets) member(id).target = true;
	for (const { src, dst } of edges) {
		member(src).out++;
		member(dst).in++;
	}
	return [...members.values()].sort((a, b) => b.in + b.out - (a.in + a.out));
}

/** @param {Node} table @param {string} name @param {() => Field[][]} csv @param {Edge[] | undefined} edges @param {IDSet[]} sets */
function listing(table, name, csv, edges, sets) {
	const cut = sets.find((set) => set.ids.length < set.size);
	const edgeRows = () => [
		["source", "target", "time", "weight", "given_weight"],
		...(edges ?? []).map((e) => [e.src, e.dst, e.time, e.weight, e.given_weight]),
	];
	return el(
		"div",
		{ class: "members" },
		el(
			"div",
			{ class: "tools" },
			csvButton("Members CSV", `${name}-members`, csv),
			edges && csvButton("Edges CSV", `${name}-edges`, edgeRows),
		),
		table,
		cut && el("p", { class: "note" }, `Only the first ${number(cut.ids.length)} IDs of a side were recorded.`),
	);
}
