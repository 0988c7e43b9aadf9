// What the browser keeps between visits.

/** A report in a sandboxed frame has no storage, nor has a browser that blocks sites' data. */
export function storage() {
	try {
		return localStorage;
	} catch {
		return undefined;
	}
}
