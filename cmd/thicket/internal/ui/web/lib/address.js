// Keeps the view and its settings in the URL's fragment, so that reloading and going back both work.

import { encode } from "./api.js";

/** @import { Query } from "./api.js" */

/** @param {string} view @param {Query} query */
export function href(view, query = {}) {
	const settings = encode(query);
	return settings ? `#${view}?${settings}` : `#${view}`;
}

export function current() {
	const [view, ...settings] = location.hash.slice(1).split("?");
	return { view, params: new URLSearchParams(settings.join("?")) };
}

/**
 * Records settings that the view has already applied.
 * @param {Query} changes
 */
export function remember(changes) {
	const { view, params } = current();
	history.replaceState(null, "", href(view, { ...Object.fromEntries(params), ...changes }));
}
