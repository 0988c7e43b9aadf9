// Package fixed adds weights without rounding, so that a sum does not depend on
// the order of its terms, and taking a term away restores the sum before it.
package fixed

import (
	"math"
	"math/bits"
	"strconv"
)

// Sum is a non-negative 128-bit count of some [Scale]'s units.
type Sum struct{ hi, lo uint64 }

var (
	// Unit is the least positive Sum.
	Unit = Sum{lo: 1}
	// Infinity exceeds the sum of all the weights that a Scale was made for.
	Infinity = Sum{hi: 1 << 63}
	// Greatest is still Infinity or more when all those weights are taken from it.
	Greatest = Sum{math.MaxUint64, math.MaxUint64}
)

// Ceil returns the least Sum that is at least units, or Infinity if there is none.
func Ceil(units float64) Sum {
	if units >= 0x1p127 {
		return Infinity
	}
	hi := math.Floor(units * 0x1p-64)
	return Sum{uint64(hi), uint64(math.Ceil(units - hi*0x1p64))}
}

// Units returns a as a float. It never falls as a rises.
func (a Sum) Units() float64 {
	if a.hi == 0 {
		return float64(a.lo)
	}
	spill := bits.Len64(a.hi)
	return float64(a.hi<<(64-spill)|a.lo>>spill) * float64(uint64(1)<<(spill-1)) * 2
}

// Add returns a+b.
func (a Sum) Add(b Sum) Sum {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	return Sum{a.hi + b.hi + carry, lo}
}

// Sub returns a−b, which must not be negative.
func (a Sum) Sub(b Sum) Sum {
	lo, borrow := bits.Sub64(a.lo, b.lo, 0)
	return Sum{a.hi - b.hi - borrow, lo}
}

// Less reports whether a < b.
func (a Sum) Less(b Sum) bool {
	_, borrow := bits.Sub64(a.lo, b.lo, 0)
	_, borrow = bits.Sub64(a.hi, b.hi, borrow)
	return borrow != 0
}

// Mid returns the Sum halfway from a up to b, rounded down.
func Mid(a, b Sum) Sum {
	gap := b.Sub(a)
	return a.Add(Sum{gap.hi >> 1, gap.hi<<63 | gap.lo>>1})
}

// Min returns the lesser of a and b.
func Min(a, b Sum) Sum {
	if a.Less(b) {
		return a
	}
	return b
}

// Max returns the greater of a and b.
func Max(a, b Sum) Sum {
	if a.Less(b) {
		return b
	}
	return a
}

// Scale says what a unit weighs: two to this power.
type Scale int

// ScaleFor returns the finest scale at which all the weights can be added up.
// Of a million weights, it holds exactly those above 1e-16 of the greatest, and
// takes those below 1e-33 of it for zero.
func ScaleFor(weights []float64) Scale {
	greatest := 0.0
	for _, w := range weights {
		greatest = max(greatest, w)
	}
	_, exponent := math.Frexp(greatest)
	return Scale(exponent + bits.Len(uint(len(weights))) - 127)
}

// Sum returns the Sum nearest to weight.
func (s Scale) Sum(weight float64) Sum { return Ceil(math.Round(s.Units(weight))) }

// Units converts a weight to units.
func (s Scale) Units(weight float64) float64 { return math.Ldexp(weight, -int(s)) }

// Weight converts units to a weight.
func (s Scale) Weight(units float64) float64 { return math.Ldexp(units, int(s)) }

// Value returns what a weighs, to 15 significant digits. That hides the error
// of decimal fractions in binary: weights of 0.1 and 0.7 come to 0.8.
func (s Scale) Value(a Sum) float64 { return roundDigits(s.Weight(a.Units())) }

// Threshold returns the least Sum whose Value reaches weight's first 15 digits.
func (s Scale) Threshold(weight float64) Sum {
	weight = roundDigits(weight)
	low, high := Ceil(s.Units(weight*(1-1e-13))), Ceil(s.Units(weight*(1+1e-13)))
	for low.Less(high) {
		if mid := Mid(low, high); s.Value(mid) < weight {
			low = mid.Add(Unit)
		} else {
			high = mid
		}
	}
	if weight > 0 {
		return Max(low, Unit)
	}
	return low
}

// Total returns the Value of the sum of weights.
func Total(weights []float64) float64 {
	scale := ScaleFor(weights)
	var total Sum
	for _, w := range weights {
		total = total.Add(scale.Sum(w))
	}
	return scale.Value(total)
}

func roundDigits(x float64) float64 {
	if x < 1e15 && x == math.Trunc(x) {
		return x
	}
	var text [32]byte
	x, _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], x, 'e', 14, 64)), 64)
	return x
}
