// Package stamp turns written times into Unix nanoseconds, exactly.
package stamp

import (
	"errors"
	"math"
	"math/bits"
	"strconv"
	"time"
)

// ErrRange is for a time that Unix nanoseconds cannot hold.
var ErrRange = errors.New("not between the years 1678 and 2262")

// Unit is a unit of Unix time, as the power of ten that turns it into nanoseconds.
type Unit int

// The units of Unix time.
const (
	Nanoseconds  Unit = 0
	Microseconds Unit = 3
	Milliseconds Unit = 6
	Seconds      Unit = 9
)

func (u Unit) String() string {
	return [...]string{"nanoseconds", "microseconds", "milliseconds", "seconds"}[u/3]
}

// Number is a decimal number to 19 significant digits, which is all that a time can use.
type Number struct {
	digits   uint64
	exponent int32
	negative bool
}

var powersOfTen = func() (powers [20]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 10 * powers[i-1]
	}
	return powers
}()

// ParseDigits reads the commonest kind of number, and quickly: 1 to 19 digits and nothing else.
func ParseDigits(text string) (n Number, ok bool) {
	if text == "" || len(text) > 19 {
		return n, false
	}
	var digits uint64
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 {
			return n, false
		}
		digits = 10*digits + uint64(digit)
	}
	return Number{digits: digits}, true
}

// ParseNumber reads a decimal number, with or without a sign, a fraction and an exponent.
func ParseNumber(text string) (n Number, ok bool) {
	n, ok = ParseDigits(text)
	if ok {
		return n, true
	}
	if text != "" && (text[0] == '-' || text[0] == '+') {
		n.negative, text = text[0] == '-', text[1:]
	}
	inFraction := false
	for i := range len(text) {
		switch c := text[i]; {
		case c-'0' <= 9:
			ok = true
			if n.digits < 1e18 {
				n.digits = 10*n.digits + uint64(c-'0')
			} else {
				n.exponent++
			}
			if inFraction {
				n.exponent--
			}
		case c == '.' && !inFraction:
			inFraction = true
		case c == 'e' || c == 'E':
			exponent, err := strconv.ParseInt(text[i+1:], 10, 24) // saturates
			n.exponent += int32(exponent)
			return n, ok && !errors.Is(err, strconv.ErrSyntax)
		default:
			return n, false
		}
	}
	return n, ok
}

// Float returns n, roughly.
func (n Number) Float() float64 {
	x := float64(n.digits)
	if n.exponent < 0 {
		x /= math.Pow10(int(-n.exponent))
	} else if n.exponent > 0 && x != 0 {
		x *= math.Pow10(int(n.exponent))
	}
	if n.negative {
		return -x
	}
	return x
}

// Unit tells the unit of a Unix time by its size.
func (n Number) Unit() Unit {
	switch whole, fits := n.scaled(0); {
	case !fits || whole >= 1e17:
		return Nanoseconds
	case whole >= 1e14:
		return Microseconds
	case whole >= 1e11:
		return Milliseconds
	}
	return Seconds
}

// In returns n, a time in the given unit, as nanoseconds. It drops any finer part.
func (n Number) In(unit Unit) (int64, error) {
	size, fits := n.scaled(int32(unit))
	if !fits {
		return 0, ErrRange
	}
	if n.negative {
		return -size, nil
	}
	return size, nil
}

// scaled returns the whole part of |n| × 10^power.
func (n Number) scaled(power int32) (whole int64, fits bool) {
	power += n.exponent
	switch {
	case n.digits == 0 || power < -19:
		return 0, true
	case power > 19:
		return 0, false
	case power < 0:
		return int64(n.digits / powersOfTen[-power]), true
	}
	high, low := bits.Mul64(n.digits, powersOfTen[power])
	return int64(low), high == 0 && low <= math.MaxInt64
}

var earliest, latest = time.Unix(0, -math.MaxInt64), time.Unix(0, math.MaxInt64)

// Nanos is t.UnixNano, with an error in place of an overflow.
func Nanos(t time.Time) (int64, error) {
	if t.Before(earliest) || t.After(latest) {
		return 0, ErrRange
	}
	return t.UnixNano(), nil
}
