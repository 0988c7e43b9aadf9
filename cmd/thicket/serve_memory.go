package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// byteSize is a flag such as 512MiB or 16G. As in a container's limits, G is 1000³ bytes and Gi is 1024³.
type byteSize int64

func (b *byteSize) Type() string   { return "size" }
func (b *byteSize) String() string { return strconv.FormatInt(int64(*b), 10) }

func (b *byteSize) Set(text string) error {
	text, binary := strings.CutSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I")
	base := 1000.0
	if binary {
		base = 1024
	}
	number := strings.TrimRight(text, "KMGT")
	power := strings.Index(" KMGT", text[len(number):])
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	size := n * math.Pow(base, float64(power))
	if err != nil || power < 0 || len(text) > len(number)+1 || !(size == 0 || size >= 128<<20 && size < 1<<60) {
		return errors.New("want a size of 128MiB or more, such as 512MiB or 16GiB")
	}
	*b = byteSize(size)
	return nil
}
