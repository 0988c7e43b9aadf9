// The skyline on logarithmic axes. Every [x,y] under the stairs has a core.

import { el, onWidth, svg } from "../lib/dom.js";
import { number, short } from "../lib/format.js";
import { frame } from "./frame.js";
import { linear } from "./scale.js";

const [HEIGHT, LEFT, TOP, BOTTOM] = [340, 58, 16, 298];

/** @typedef {[number, number]} Pair */

/**
 * @param {Pair[]} pairs by rising x
 * @param {Pair} best
 * @param {(pair: Pair) => void} onPick
 */
export function staircase(pairs, best, onPick) {
	const box = frame("staircase", { role: "group", "aria-label": "The skyline. Each point opens its core." });
	let picked = best;
	onWidth(box.node, (width) => {
		const across = logAxis(pairs[0][0], pairs[pairs.length - 1][0], LEFT, width - 16);
		const up = logAxis(pairs[pairs.length - 1][1], pairs[0][1], BOTTOM, TOP);
		const [x, y] = [across.place, up.place];
		const stairs = `M${LEFT},${y(pairs[0][1])}${pairs.map((pair) => `V${y(pair[1])}H${x(pair[0])}`).join("")}V${BOTTOM}`;
		const points = pairs.map((pair, i) => {
			const name = `[${number(pair[0])}, ${number(pair[1])}]`;
			const tip = () =>
				box.showTip(
					x(pair[0]),
					y(pair[1]),
					el("b", {}, name),
					`Density at least ${number(Math.sqrt(pair[0] * pair[1]))}`,
				);
			const pick = () => {
				picked = pair;
				mark();
				onPick(pair);
			};
			/** @param {KeyboardEvent} event */
			const keydown = (event) => {
				const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
				if (move) points[i + move]?.focus();
				else if (event.key === "Enter" || event.key === " ") pick();
				else return;
				event.preventDefault();
			};
			const events = {
				click: pick,
				keydown,
				pointerenter: tip,
				focus: tip,
				pointerleave: box.hideTip,
				blur: box.hideTip,
			};
			return svg("circle", { role: "button", "aria-label": name, cx: x(pair[0]), cy: y(pair[1]), r: 4.5, ...events });
		});
		const mark = () => {
			for (const [i, point] of points.entries()) {
				point.ariaPressed = String(pairs[i] === picked);
				point.tabIndex = pairs[i] === picked ? 0 : -1;
			}
		};
		mark();
		const inLeftHalf = x(best[0]) < width / 2;
		box.draw(
			svg(
				"svg",
				{ width, height: HEIGHT },
				across.ticks.flatMap((tick) => [
					svg("line", { class: "grid", x1: x(tick), x2: x(tick), y1: TOP, y2: BOTTOM }),
					svg("text", { class: "middle", x: x(tick), y: BOTTOM + 16 }, short(tick)),
				]),
				up.ticks.flatMap((tick) => [
					svg("line", { class: "grid", x1: LEFT, x2: width - 16, y1: y(tick), y2: y(tick) }),
					svg("text", { class: "end", x: LEFT - 8, y: y(tick) + 4 }, short(tick)),
				]),
				svg("text", { class: "title middle", x: (LEFT + width) / 2, y: HEIGHT - 4 }, "x: edges out of each source"),
				svg(
					"text",
					{ class: "title middle", transform: `translate(12,${BOTTOM / 2}) rotate(-90)` },
					"y: edges into each target",
				),
				svg("path", { class: "area", d: `${stairs}H${LEFT}Z` }),
				svg("path", { class: "line", d: stairs }),
				points,
				svg(
					"text",
					{ class: inLeftHalf ? "title" : "title end", x: x(best[0]) + (inLeftHalf ? 10 : 14), y: y(best[1]) - 12 },
					"densest",
				),
			),
		);
	});
	return box.node;
}

/** @param {number} least @param {number} most @param {number} start @param {number} end */
function logAxis(least, most, start, end) {
	const [from, to] = [Math.log10(least / 1.3), Math.log10(most * 1.5)];
	const scale = linear(from, to, start, end);
	const ticks = [];
	for (let power = Math.floor(from); power <= to; power += Math.ceil((to - from) / 10)) {
		ticks.push(...(to - from < 4 ? [1, 2, 5] : [1]).map((factor) => factor * 10 ** power));
	}
	return {
		place: (/** @type {number} */ value) => scale(Math.log10(value)),
		ticks: ticks.filter((tick) => Math.log10(tick) >= from && Math.log10(tick) <= to),
	};
}
