//go:build !linux

package machine

// Gently runs work. Only Linux has priorities for single threads.
func Gently(work func() error) error { return work() }
