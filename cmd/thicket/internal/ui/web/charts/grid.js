// Sorts a block's edges into the cells of a matrix.

/**
 * One side of a block, its best connected accounts first, so that the densest part is the top left corner.
 * Equals go by the time of their edges, so that those who acted together are together.
 * @param {string[]} ids
 * @param {"src" | "dst"} end
 * @param {Edge[]} edges
 * @param {number[]} times of the edges
 */
function rank(ids, end, edges, times) {
	const accounts = new Map(ids.map((id) => [id, { id, degree: 0, times: 0, place: 0 }]));
	const ends = edges.map((edge, i) => {
		const account = accounts.get(edge[end]) ?? { degree: 0, times: 0, place: 0 };
		account.degree++;
		account.times += times[i];
		return account;
	});
	const order = [...accounts.values()].sort((a, b) => b.degree - a.degree || a.times - b.times);
	for (const [place, account] of order.entries()) account.place = place;
	return { ids: order.map(({ id }) => id), places: ends.map(({ place }) => place) };
}

/** @param {Block} block with all its IDs @param {Edge[]} edges */
export function arrange(block, edges) {
	const times = edges.map((edge) => Date.parse(edge.time));
	return {
		sources: rank(block.sources.ids, "src", edges, times),
		targets: rank(block.targets.ids, "dst", edges, times),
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
export function tally({ sources, targets, times, first, last }, mostRows, mostColumns) {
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
		isTimed: first < last,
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
