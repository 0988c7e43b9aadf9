// Package params moves a query between its struct and its URL parameters, and
// describes it for the command line and OpenAPI. The struct's tags are the one
// place where a parameter is defined:
//
//	Top int `param:"top" default:"10" range:"1,1000" help:"how many to list"`
//
// `param:"k,required"` must be given, and `enum:"a,b"` lists a string's words.
// The range of a list bounds its length.
package params

import (
	"fmt"
	"maps"
	"math"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Param describes one parameter.
type Param struct {
	Name     string
	Help     string
	Default  string
	Required bool
	Enum     []string
	Min, Max float64
	Type     reflect.Type
	field    []int
}

// Of lists the parameters of a query's struct type, those of embedded structs too.
func Of(query reflect.Type) []Param {
	var all []Param
	for _, field := range reflect.VisibleFields(query) {
		tag, tagged := field.Tag.Lookup("param")
		if !tagged {
			continue
		}
		p := Param{Help: field.Tag.Get("help"), Default: field.Tag.Get("default"), Max: math.MaxInt32, Type: field.Type, field: field.Index}
		p.Name, p.Required = strings.CutSuffix(tag, ",required")
		if words := field.Tag.Get("enum"); words != "" {
			p.Enum = strings.Split(words, ",")
		}
		if low, high, ok := strings.Cut(field.Tag.Get("range"), ","); ok {
			p.Min, p.Max = mustParse(low), mustParse(high)
		}
		all = append(all, p)
	}
	return all
}

func mustParse(bound string) float64 {
	number, err := strconv.ParseFloat(bound, 64)
	if err != nil {
		panic(err)
	}
	return number
}

// Check says what is wrong with the texts as p's values, or returns nil.
func (p Param) Check(texts []string) error {
	return p.decode(texts, reflect.New(p.Type).Elem())
}

// Decode fills the struct that query points to. An error starts with the name of the parameter.
func Decode(all []Param, values url.Values, query any) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.ContainsFunc(all, func(p Param) bool { return p.Name == name }) {
			return fmt.Errorf("%.40q: unknown parameter; this route takes %s", name, names(all))
		}
	}
	for _, p := range all {
		if err := p.decode(values[p.Name], reflect.ValueOf(query).Elem().FieldByIndex(p.field)); err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	return nil
}

func names(all []Param) string {
	if len(all) == 0 {
		return "none"
	}
	list := make([]string, len(all))
	for i, p := range all {
		list[i] = p.Name
	}
	return strings.Join(list, ", ")
}

// Encode leaves out each optional field that is zero, so that its default holds.
func Encode(query any) url.Values {
	values, fields := url.Values{}, reflect.ValueOf(query)
	for _, p := range Of(fields.Type()) {
		if field := fields.FieldByIndex(p.field); p.Required || !field.IsZero() {
			values[p.Name] = format(field)
		}
	}
	return values
}
