package risk

import "math"

// The measures of an account that are compared with everyone else's. The first four make a risk with no labels.
const (
	Life = iota
	Burst
	Fresh
	Group
	OutDegree
	InDegree
	Mutual
	Company
	measures
)

func measuresOf(s Signals, out, in int) [measures]float32 {
	return [...]float32{s.Life, s.Burst, s.Fresh, s.Group, float32(out), float32(in), s.Mutual, s.Company}
}

// scale counts the accounts by the leading bits of a measure, which tell apart values that differ by 1%.
type scale struct {
	below [1<<15 + 1]int32 // those in the bins before each
}

func bin(value float32) int { return int(math.Float32bits(value) >> 16 & (1<<15 - 1)) }

func (s *scale) add(value float32) { s.below[bin(value)+1]++ }

func (s *scale) finish() {
	for i := range len(s.below) - 1 {
		s.below[i+1] += s.below[i]
	}
}

// shares returns those of the accounts whose measure is at most, and at least, a value. Neither is 0.
func (s *scale) shares(value float32) (atMost, atLeast float64) {
	i, all := bin(value), float64(s.below[len(s.below)-1])+1
	return float64(s.below[i+1]+1) / all, (all - float64(s.below[i])) / all
}
