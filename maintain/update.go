package maintain

import (
	"errors"
	"fmt"
	"math"
)

// Op says what an [Update] does.
type Op uint8

// The kinds of update, and the fields that each one reads.
const (
	Add          Op = iota // Src, Dst, Time, Weight
	Remove                 // Src, Dst, Time
	RemoveVertex           // Vertex, Time
	SetInfluence           // Vertex, Value
	Tick                   // Time
	Skip                   // none: it stands for a rejected record, and only counts toward Seq
)

const (
	// MaxIDLength is the greatest length of a vertex ID, in bytes.
	MaxIDLength = 1024

	// maxWeight keeps sums and products of weights finite.
	maxWeight = 1e100
)

// Update is one event of the stream.
type Update struct {
	Op       Op
	Src, Dst string
	Vertex   string
	Time     int64   // Unix nanoseconds
	Weight   float64 // 0 or less keeps the edge and counts as 0
	Value    float64
}

// Validate says what is wrong with u, naming the field, or returns nil.
func (u *Update) Validate() error {
	if u.Time == Never && u.Op != SetInfluence && u.Op != Skip {
		return errors.New("time: not set")
	}
	switch u.Op {
	case Add, Remove:
		if err := validateID("src", u.Src); err != nil {
			return err
		}
		if u.Op == Add && !(math.Abs(u.Weight) <= maxWeight) {
			return fmt.Errorf("weight: %g is not between %g and %g", u.Weight, -maxWeight, maxWeight)
		}
		return validateID("dst", u.Dst)
	case SetInfluence:
		if math.IsNaN(u.Value) || math.IsInf(u.Value, 0) {
			return errors.New("value: not a finite number")
		}
		return validateID("vertex", u.Vertex)
	case RemoveVertex:
		return validateID("vertex", u.Vertex)
	case Tick, Skip:
		return nil
	}
	return fmt.Errorf("op: unknown kind %d", u.Op)
}

func validateID(field, id string) error {
	if id == "" || len(id) > MaxIDLength {
		return fmt.Errorf("%s: an ID is 1 to %d bytes, not %d", field, MaxIDLength, len(id))
	}
	return nil
}
