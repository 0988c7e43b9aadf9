package params

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Limit is an integer type in which 0 stands for the default, as in every field
// of a query. The parameter's own 0, which means no limit, is negative in it.
type Limit interface{ Unlimited() bool }

func (p Param) decode(texts []string, field reflect.Value) error {
	list, isList := field.Addr().Interface().(*[]string)
	switch {
	case len(texts) == 0 && p.Required:
		return fmt.Errorf("missing (%s)", p.Help)
	case len(texts) == 0 && p.Default == "":
		return nil
	case len(texts) == 0:
		return p.parse(p.Default, field)
	case slices.Contains(texts, ""):
		return errors.New("empty")
	case isList && len(texts) > int(p.Max):
		return fmt.Errorf("given %d times; the most is %d", len(texts), int(p.Max))
	case isList:
		*list = texts
		return nil
	case len(texts) > 1:
		return fmt.Errorf("given %d times; this route takes one", len(texts))
	}
	if err := p.parse(texts[0], field); err != nil {
		return fmt.Errorf("%.40q is not %w", texts[0], err)
	}
	return nil
}

// parse fails with what the text should have been.
func (p Param) parse(text string, field reflect.Value) (err error) {
	switch value := field.Addr().Interface().(type) {
	case *string:
		*value = text
		if p.Enum != nil && !slices.Contains(p.Enum, text) {
			return errors.New(strings.Join(p.Enum, " or "))
		}
	case *bool:
		if *value, err = strconv.ParseBool(text); err != nil {
			return errors.New("true or false")
		}
	case **bool: // for a filter, in which leaving it out means neither
		*value = new(bool)
		return p.parse(text, field.Elem())
	case *float64:
		*value, err = strconv.ParseFloat(text, 64)
		if err != nil || !(p.Min <= *value && *value <= p.Max) {
			return fmt.Errorf("a number from %g to %g", p.Min, p.Max)
		}
	case *time.Duration:
		*value, err = time.ParseDuration(text)
		if err != nil || *value <= 0 {
			return errors.New("a duration above 0, such as 500ms, 30s or 5m")
		}
	case *time.Time:
		*value, err = ParseTime(text)
	default:
		number, err := strconv.ParseInt(text, 10, 64)
		if err != nil || float64(number) < p.Min || float64(number) > p.Max {
			return fmt.Errorf("a whole number from %.0f to %.0f", p.Min, p.Max)
		}
		if _, isLimit := value.(Limit); isLimit && number == 0 {
			number = -1
		}
		field.SetInt(number)
	}
	return err
}

// ParseTime reads a time without a zone as UTC, and tells a Unix time's unit by its size, as updates do.
func ParseTime(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			if !time.Unix(0, t.UnixNano()).Equal(t) {
				return time.Time{}, errors.New("between the years 1678 and 2262")
			}
			return t.UTC(), nil
		}
	}
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		unit := "ns"
		switch size := math.Abs(number); {
		case size < 1e11:
			unit = "s"
		case size < 1e14:
			unit = "ms"
		case size < 1e17:
			unit = "us"
		}
		if sinceEpoch, err := time.ParseDuration(text + unit); err == nil {
			return time.Unix(0, int64(sinceEpoch)).UTC(), nil
		}
	}
	return time.Time{}, errors.New("a time such as 2023-11-14T22:13:20Z, 2023-11-14 or 1700000000")
}

func format(field reflect.Value) []string {
	switch value := field.Interface().(type) {
	case []string:
		return value
	case *bool:
		return []string{strconv.FormatBool(*value)}
	case time.Time:
		return []string{value.Format(time.RFC3339Nano)}
	case Limit:
		if value.Unlimited() {
			return []string{"0"}
		}
	}
	return []string{fmt.Sprint(field.Interface())}
}
