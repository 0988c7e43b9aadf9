// Package papers tests Thicket's answers against the worked examples of its four papers.
//
// The papers draw their graphs. Each graph here was written to fit everything that the
// text says of the drawing, and may differ from it in edges that the text leaves open.
package papers
