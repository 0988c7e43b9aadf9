// Places a small graph's vertices, after Fruchterman and Reingold's "Graph Drawing by Force-directed Placement".

const ROUNDS = 200;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const GRAVITY = 0.6; // keeps loose parts in the picture

/**
 * The same graph always gets the same places, each coordinate from 0 to 1.
 * @param {number} size
 * @param {[number, number][]} links
 */
export function layout(size, links) {
	const points = Array.from({ length: size }, (_, i) => {
		const radius = Math.sqrt(i + 0.5);
		return { x: radius * Math.cos(i * GOLDEN_ANGLE), y: radius * Math.sin(i * GOLDEN_ANGLE), dx: 0, dy: 0, degree: 0 };
	});
	for (const end of links.flat()) points[end].degree++;
	/** @param {number} i @param {number} j @param {(distance: number) => number} force apart */
	const push = (i, j, force) => {
		const [a, b] = [points[i], points[j]];
		const [x, y] = [a.x - b.x, a.y - b.y];
		const distance = Math.sqrt(x * x + y * y) + 1e-6;
		const scale = force(distance) / distance;
		a.dx += x * scale;
		a.dy += y * scale;
		b.dx -= x * scale;
		b.dy -= y * scale;
	};
	/** @param {number} distance */
	const repulsion = (distance) => 1 / distance + 1 / distance ** 3;
	for (let round = 0; round < ROUNDS; round++) {
		for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) push(i, j, repulsion);
		// A pull that weakens with degree stops a dense core from collapsing to a dot.
		for (const [i, j] of links)
			push(i, j, (distance) => (-distance * distance) / Math.min(points[i].degree, points[j].degree));
		const reach = 0.02 + (Math.sqrt(size) / 4) * (1 - round / ROUNDS) ** 2;
		for (const p of points) {
			const [x, y] = [p.dx - GRAVITY * p.x, p.dy - GRAVITY * p.y];
			const scale = Math.min(1, reach / (Math.hypot(x, y) + 1e-6));
			Object.assign(p, { x: p.x + x * scale, y: p.y + y * scale, dx: 0, dy: 0 });
		}
	}
	const [xs, ys] = [unit(points.map((p) => p.x)), unit(points.map((p) => p.y))];
	return points.map((p, i) => ({ x: xs[i], y: ys[i], degree: p.degree }));
}

/** @param {number[]} values */
function unit(values) {
	const [least, most] = [Math.min(...values), Math.max(...values)];
	return values.map((value) => (most - least > 1e-3 ? (value - least) / (most - least) : 0.5));
}
