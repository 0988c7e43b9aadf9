package report

import (
	"math"
	"strconv"
	"time"
)

// Count writes an integer with commas between its thousands.
func Count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return Count(n/1000) + "," + strconv.Itoa(1000 + n%1000)[1:]
}

// Number writes a measurement to two significant digits, or three from 100 on.
func Number(x float64) string {
	if !(x > 0) || math.IsInf(x, 0) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	if x >= 9.95 {
		unit := math.Pow(10, max(0, math.Floor(math.Log10(x))-2))
		return Count(int(math.Round(x/unit) * unit))
	}
	return strconv.FormatFloat(x, 'f', 1-int(math.Floor(math.Log10(x*1.005))), 64)
}

// Time writes a duration in the unit that suits it.
func Time(d time.Duration) string {
	switch {
	case d >= time.Second:
		return Number(d.Seconds()) + " s"
	case d >= time.Millisecond:
		return Number(d.Seconds()*1e3) + " ms"
	}
	return Micros(d) + " µs"
}

// Micros writes a duration as a bare number of microseconds.
func Micros(d time.Duration) string { return Number(d.Seconds() * 1e6) }

// Ratio writes how many times b goes into a.
func Ratio(a, b time.Duration) string { return Number(float64(a)/float64(b)) + "×" }
