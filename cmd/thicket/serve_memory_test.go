package main

import "testing"

func TestSizesAreReadAsAContainersLimitsAre(t *testing.T) {
	for text, want := range map[string]byteSize{
		"16GiB": 16 << 30, "512Mi": 512 << 20, "1.5g": 1.5e9, "2 GB": 2e9, "1073741824": 1 << 30, "0": 0,
		"16": -1, "": -1, "G": -1, "1MG": -1, "-1G": -1, "NaN": -1, "lots": -1,
	} {
		got := byteSize(-1)
		if err := got.Set(text); got != want || (err != nil) != (want < 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}
