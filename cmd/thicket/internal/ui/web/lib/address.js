// Keeps the view and its settings in the URL's fragment, so that reloading and going back both work.

/** @typedef {Record<string, string | number | boolean | string[] | undefined>} Query */

/** @param {Query} query whose empty, false and undefined values are left out */
export function encode(query) {
	const params = new URLSearchParams();
	for (const [name, values] of Object.entries(query)) {
		for (const value of [values].flat()) {
			if (value || value === 0) params.append(name, String(value));
		}
	}
	return params.toString();
}

export function current() {
	const [view, ...settings] = location.hash.slice(1).split("?");
	return { view, params: new URLSearchParams(settings.join("?")) };
}

/** The graph of a fleet that the page is about; "" if none is chosen. */
export function chosenGraph() {
	return current().params.get("graph") ?? "";
}

/**
 * A link stays in the chosen graph, unless its query names another, or "" for none.
 * @param {string} view @param {Query} query
 */
export function href(view, query = {}) {
	const settings = encode({ ...query, graph: query.graph ?? chosenGraph() });
	return settings ? `#${view}?${settings}` : `#${view}`;
}

/** @param {Query} changes @returns a link to this view with those settings changed */
export function hrefWith(changes) {
	const { view, params } = current();
	return href(view, { ...Object.fromEntries(params), ...changes });
}

/**
 * Records settings that the view has already applied.
 * @param {Query} changes
 */
export function remember(changes) {
	history.replaceState(null, "", hrefWith(changes));
}
