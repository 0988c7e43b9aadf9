package main

import "testing"

func TestDemoStopsWhenTold(t *testing.T) {
	if _, stderr, status := thicket(t, "", "demo", "--for", "200ms"); status != exitDone || stderr != "" {
		t.Errorf("status %d, stderr %q", status, stderr)
	}
}
