// When some edges came: a bar for each stretch of time.

import { el, onWidth, svg } from "../lib/dom.js";
import { count, duration, moment, short } from "../lib/format.js";
import { frame } from "./frame.js";
import { linear, timeTicks, valueTicks } from "./scale.js";

const [LEFT, TOP, AXIS, BAR] = [36, 24, 22, 16]; // pixels
const SPARE_BARS = 2; // at each end, to show that nothing came there
const STRETCHES = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200]; // seconds
const DAY = 86_400;

/**
 * @param {Edge[]} edges
 * @param {number} height in pixels
 * @returns nothing if they all have one time, as in a file without times
 */
export function arrivals(edges, height) {
	const times = edges.map((edge) => Date.parse(edge.time)).sort((a, b) => a - b);
	if (times[0] === times.at(-1)) return undefined;
	const label = `${count(edges.length, "edge")} from ${moment(times[0])} to ${moment(times[times.length - 1])} UTC`;
	const box = frame("arrivals", { role: "img", "aria-label": label, pointerleave: () => box.hideTip() });
	onWidth(box.node, (width) => {
		const { from, step, counts } = tallyByTime(times, Math.max(4, (width - LEFT) / BAR - 2 * SPARE_BARS));
		const to = from + step * counts.length;
		const ticks = valueTicks(Math.max(...counts)).filter(Number.isInteger);
		const [x, y] = [linear(from, to, LEFT, width), linear(0, ticks[ticks.length - 1], height - AXIS, TOP)];
		/** @param {number} n @param {number} i */
		const bar = (n, i) => {
			const start = from + i * step;
			const pointerenter = () =>
				box.showTip(x(start + step), TOP, el("b", {}, count(n, "edge")), `from ${moment(start)}`);
			const size = { width: x(start + step) - x(start) - 1, height: y(0) - y(n) };
			return n > 0 && svg("rect", { class: "bar", x: x(start), y: y(n), ...size, pointerenter });
		};
		box.draw(
			svg(
				"svg",
				{ width, height },
				svg("text", { class: "title", x: LEFT, y: 12 }, `Edges in each ${duration(step / 1000)}, UTC`),
				ticks.flatMap((tick) => [
					svg("line", { class: "grid", x1: LEFT, x2: width, y1: y(tick), y2: y(tick) }),
					svg("text", { class: "end", x: LEFT - 8, y: y(tick) + 4 }, short(tick)),
				]),
				timeTicks(from, to, width / 100)
					.filter(({ at }) => x(at) < width - 32)
					.map(({ at, label }) => svg("text", { class: "middle", x: x(at), y: height - 4 }, label)),
				counts.map(bar),
			),
		);
	});
	return box.node;
}

/** @param {number[]} times in order @param {number} most stretches */
function tallyByTime(times, most) {
	const [first, last] = [times[0], times[times.length - 1]];
	const rough = (last - first) / 1000 / most;
	const step = 1000 * (STRETCHES.find((seconds) => seconds >= rough) ?? DAY * Math.ceil(rough / DAY));
	const from = step * (Math.floor(first / step) - SPARE_BARS);
	const counts = Array.from({ length: Math.floor((last - from) / step) + 1 + SPARE_BARS }, () => 0);
	for (const time of times) counts[Math.floor((time - from) / step)]++;
	return { from, step, counts };
}
