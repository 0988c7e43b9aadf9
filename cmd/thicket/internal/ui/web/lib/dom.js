// Builds elements. A string child becomes a text node, so an ID is never parsed as markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => void)>} Attributes */

/**
 * A function in attributes listens for the event of that name.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function el(tag, attributes = {}, ...children) {
	return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function svg(tag, attributes = {}, ...children) {
	return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function build(element, attributes, children) {
	for (const [name, value] of Object.entries(attributes)) {
		if (typeof value === "function") element.addEventListener(name, value);
		else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
	}
	return fill(element, ...children);
}

/**
 * Replaces an element's children.
 * @template {Element} E
 * @param {E} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
	const nodes = /** @type {(Node | string)[]} */ (children.flat().filter(Boolean));
	// Putting back an only child would take the focus out of it.
	if (nodes.length === 1 && element.childNodes.length === 1 && element.firstChild === nodes[0]) return element;
	element.replaceChildren(...nodes);
	return element;
}

/** @param {string} selector of an element that the page's HTML has */
export function find(selector) {
	return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/**
 * Calls draw once the element is laid out, and whenever its width changes.
 * @param {HTMLElement} element
 * @param {(width: number) => void} draw
 */
export function onWidth(element, draw) {
	// Drawing changes the element's height, so the observer watches an empty child.
	const ruler = el("div");
	element.prepend(ruler);
	new ResizeObserver(() => ruler.clientWidth > 0 && draw(ruler.clientWidth)).observe(ruler);
}
