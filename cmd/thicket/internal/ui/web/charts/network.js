// A community drawn as a graph.

import { el, fill, onWidth, svg } from "../lib/dom.js";
import { abridged, number } from "../lib/format.js";
import { accountName, openAccount } from "../parts/account.js";
import { frame, key, legend } from "./frame.js";
import { layout } from "./layout.js";
import { linear } from "./scale.js";

const MOST_DRAWN = 120; // accounts
const MOST_ARROWS = 200; // edges; more are drawn as plain lines
const HEIGHT = 480;

/** @typedef {{id: string, x: number, y: number, radius: number}} Dot */

/**
 * @param {Edge[]} edges
 * @param {string[]} focus the accounts to stress, and to draw around if there is no room for all
 */
export function network(edges, focus) {
	const { ids, size } = nearest(edges, focus);
	const index = new Map(ids.map((id, i) => [id, i]));
	const links = /** @type {[number, number][]} */ (
		edges.filter((e) => index.has(e.src) && index.has(e.dst)).map((e) => [index.get(e.src), index.get(e.dst)])
	);
	const places = layout(ids.length, links);
	const greatest = Math.max(...places.map((place) => place.degree));
	const box = frame("network", { role: "img", "aria-label": "The community as a graph. The table lists its members." });
	onWidth(box.node, (width) => {
		const half = Math.min(width / 2 - 50, 40 + 60 * Math.sqrt(ids.length));
		const [x, y] = [linear(0, 1, width / 2 - half, width / 2 + half), linear(0, 1, 30, HEIGHT - 16)];
		const dots = places.map((p, i) => ({
			id: ids[i],
			x: x(p.x),
			y: y(p.y),
			radius: 3.5 + (4.5 * p.degree) / greatest,
		}));
		const stressed = svg("g");
		/** @param {number} i */
		const stress = (i) => {
			const [out, into] = [0, 1].map((end) => links.filter((link) => link[end] === i));
			fill(
				stressed,
				svg("path", { class: "in", d: strokes(dots, into, true) }),
				svg("path", { class: "out", d: strokes(dots, out, true) }),
			);
			return `${number(into.length)} in, ${number(out.length)} out, of the edges drawn`;
		};
		const rest = () => {
			box.hideTip();
			stress(index.get(focus[0]) ?? -1);
		};
		const circles = dots.map(({ id, x, y, radius }, i) =>
			svg("circle", {
				class: focus.includes(id) && "focus",
				cx: x,
				cy: y,
				r: radius,
				pointerenter: () => box.showTip(x, y, el("b", {}, accountName(id)), stress(i)),
				pointerleave: rest,
				click: () => openAccount(id),
			}),
		);
		const opacity = Math.min(0.6, 7 / Math.sqrt(links.length));
		const all = svg("path", { class: "links", opacity, d: strokes(dots, links, links.length <= MOST_ARROWS) });
		box.draw(svg("svg", { width, height: HEIGHT }, all, stressed, circles, labels(dots)));
		rest();
	});
	const cut = size > ids.length && el("span", {}, `Drawn: the ${ids.length} nearest of ${number(size)} members`);
	return el("div", {}, box.node, legend(key("in", "Edges in"), key("out", "Edges out"), cut));
}

/**
 * Goes out from the focus breadth first, taking the best connected of each wave first.
 * @param {Edge[]} edges @param {string[]} focus
 */
function nearest(edges, focus) {
	/** @type {Map<string, string[]>} */
	const neighbours = new Map();
	/** @param {string} id */
	const of = (id) => /** @type {string[]} */ (neighbours.get(id) ?? neighbours.set(id, []).get(id));
	for (const { src, dst } of edges) {
		of(src).push(dst);
		of(dst).push(src);
	}
	const found = new Set(focus.filter((id) => neighbours.has(id)));
	if (found.size === 0) found.add(edges[0].src);
	for (let wave = [...found]; wave.length > 0 && found.size < MOST_DRAWN; ) {
		wave = [...new Set(wave.flatMap(of))].filter((id) => !found.has(id)).sort((a, b) => of(b).length - of(a).length);
		for (const id of wave.slice(0, MOST_DRAWN - found.size)) found.add(id);
	}
	return { ids: [...found], size: neighbours.size };
}

/** @param {Dot[]} dots @param {[number, number][]} links @param {boolean} withArrows */
function strokes(dots, links, withArrows) {
	const stroke = (/** @type {[number, number]} */ [i, j]) => {
		const [from, to] = [dots[i], dots[j]];
		const angle = Math.atan2(from.y - to.y, from.x - to.x);
		/** @param {number} back @param {number} aside */
		const near = (back, aside) => {
			const distance = to.radius + back;
			return `${(to.x + distance * Math.cos(angle) - aside * Math.sin(angle)).toFixed(1)},${(to.y + distance * Math.sin(angle) + aside * Math.cos(angle)).toFixed(1)}`;
		};
		const shaft = `M${from.x.toFixed(1)},${from.y.toFixed(1)}L${near(1, 0)}`;
		return withArrows ? `${shaft}M${near(7, 2.5)}L${near(1, 0)}L${near(7, -2.5)}` : shaft;
	};
	return links.map(stroke).join("");
}

/**
 * Names each dot, in order, unless its name would overlap an earlier one.
 * @param {Dot[]} dots
 */
function labels(dots) {
	/** @type {{x: number, y: number, half: number, text: string}[]} */
	const placed = [];
	for (const dot of dots) {
		const text = abridged(dot.id, 16);
		const next = { x: dot.x, y: dot.y - dot.radius - 4, half: 3.1 * text.length + 4, text };
		if (placed.every((p) => Math.abs(p.y - next.y) > 14 || Math.abs(p.x - next.x) > p.half + next.half))
			placed.push(next);
	}
	return placed.map(({ x, y, text }) => svg("text", { class: "id middle", x, y }, text));
}
