// Package querybench checks the queries against the known answers of real graphs, and
// times them beside the papers' baselines. docs/query-performance.md has the commands.
//
// The real graphs are read from the folder that THICKET_TEST_DATA names.
package querybench
