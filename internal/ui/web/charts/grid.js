// Sorts a block's edges into the cells of a matrix.

/**
 * One side of a block, its best connected accounts first, so that the densest part is the top left corner.
 * @param {string[]} ids
 * @param {string[]} ends this side's end of each edge
 */
function rank(ids, ends) {
	const index = new Map(ids.map((id, i) => [id, i]));
	const degrees = new Uint32Array(ids.length);
	const accounts = ends.map((id) => index.get(id) ?? -1);
	for (const account of accounts) degrees[account]++;
	const order = Array.from(ids.keys()).sort((a, b) => degrees[b] - degrees[a]);
	const places = new Uint32Array(ids.length);
	for (const [place, account] of order.entries()) places[account] = place;
	return { ids: order.map((account) => ids[account]), places: accounts.map((account) => places[account]) };
}

/** @param {Block} block with all its IDs @param {Edge[]} edges */
export function arrange(block, edges) {
	const times = edges.map((edge) => Date.parse(edge.time));
	return {
		sources: rank(
			block.sources.ids,
			edges.map((edge) => edge.src),
		),
		targets: rank(
			block.targets.ids,
			edges.map((edge) => edge.dst),
		),
		times,
		first: times.reduce((a, b) => Math.min(a, b), Infinity),
		last: times.reduce((a, b) => Math.max(a, b), -Infinity),
	};
}

/**
 * Cuts a side into at most `most` bands of as many accounts each, but for the last.
 * @param {string[]} ids @param {number} most
 */
function bands(ids, most) {
	const each = Math.ceil(ids.length / most);
	return {
		each,
		ids: Array.from({ length: Math.ceil(ids.length / each) }, (_, i) => ids.slice(i * each, (i + 1) * each)),
	};
}

/**
 * Where a side has more accounts than there is room for, a cell stands for several pairs.
 * @param {ReturnType<typeof arrange>} arranged
 * @param {number} mostRows @param {number} mostColumns
 */
export function tally({ sources, targets, times, first }, mostRows, mostColumns) {
	const [rows, columns] = [bands(sources.ids, mostRows), bands(targets.ids, mostColumns)];
	const width = columns.ids.length;
	const edges = new Uint32Array(rows.ids.length * width);
	const ages = new Float64Array(edges.length);
	for (const [i, time] of times.entries()) {
		const cell = Math.floor(sources.places[i] / rows.each) * width + Math.floor(targets.places[i] / columns.each);
		edges[cell]++;
		ages[cell] += time - first;
	}
	return {
		rows: rows.ids,
		columns: columns.ids,
		/** @param {number} row @param {number} column @returns its edges, the pairs that could have one, and their mean time */
		cell(row, column) {
			const i = row * width + column;
			return {
				edges: edges[i],
				pairs: rows.ids[row].length * columns.ids[column].length,
				time: first + ages[i] / edges[i],
			};
		},
	};
}
