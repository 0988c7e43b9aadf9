// Package filter evaluates the expressions of --where and --remove-where, in the language of expr-lang.
//
// Records are loosely typed: a field may be missing, a number may be quoted, and every cell of a CSV
// file is text. So each mention of a field gets a variable of its own, and a value of the type that
// its place in the expression calls for. A missing field then fails a comparison instead of the record.
package filter

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
	"github.com/expr-lang/expr/vm"

	"github.com/thicket-graph/thicket/ingest/internal/tree"
	"github.com/thicket-graph/thicket/internal/termtext"
)

// Filter is a compiled expression. It is safe for concurrent use.
type Filter struct {
	flag     string
	program  *vm.Program
	mentions []*mention
	paths    []string
}

// The language has no @, so outside strings @key is respelled as $key.
var stringOrAt = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|` + "`[^`]*`" + `|@`)

func respell(expression string) string {
	return stringOrAt.ReplaceAllStringFunc(expression, func(match string) string {
		if match == "@" {
			return "$"
		}
		return match
	})
}

// Tidy spells an expression in one way, whatever its spaces and quotes.
func Tidy(expression string) string {
	parsed, err := parser.Parse(respell(expression))
	if err != nil {
		return strings.TrimSpace(expression)
	}
	return parsed.Node.String()
}

// Compile returns nil for an empty expression. flag names it in errors.
func Compile(flag, expression string) (*Filter, error) {
	if strings.TrimSpace(expression) == "" {
		return nil, nil
	}
	f, found := &Filter{flag: flag}, newMentions()
	var err error
	// Without now(), a record means the same whenever it is read.
	f.program, err = expr.Compile(respell(expression), expr.Env(map[string]any{}), expr.AllowUndefinedVariables(), expr.DisableBuiltin("now"), expr.Patch(found), expr.AsBool())
	if err == nil {
		err = found.err
	}
	if err != nil {
		return nil, fmt.Errorf(`%w; write it like 'type == "star" && amount > 10'`, f.explain(err))
	}
	if _, alone := f.program.Node().(*ast.IdentifierNode); alone {
		found.all[0].want = asTruth
	}
	f.mentions = found.all
	for _, m := range f.mentions {
		f.paths = append(f.paths, m.path)
	}
	return f, nil
}

// explain keeps a library error to one line that is safe to print.
func (f *Filter) explain(err error) error {
	message := err.Error()
	if located, ok := errors.AsType[*file.Error](err); ok {
		message = located.Message
	}
	return fmt.Errorf("%s: %.200s", f.flag, termtext.Line(message))
}

// Paths lists the fields that the expression mentions, once for each mention.
func (f *Filter) Paths() []string { return f.paths }

// Tester evaluates a filter in one goroutine.
type Tester struct {
	*Filter
	machine   vm.VM
	variables map[string]any
	known     map[string]bool // the answers, by the text of the one field that most filters look at
}

// NewTester returns nil for a nil filter.
func (f *Filter) NewTester() *Tester {
	if f == nil {
		return nil
	}
	return &Tester{Filter: f, variables: map[string]any{}, known: map[string]bool{}}
}

// Test takes the value of each of [Filter.Paths].
func (t *Tester) Test(values []tree.Value) (bool, error) {
	const mostKnown, longestKnown = 256, 128
	if len(values) != 1 || values[0].Kind() != tree.String || len(values[0][0].Raw) > longestKnown {
		return t.run(values)
	}
	text := values[0][0].Raw
	if passes, ok := t.known[text]; ok {
		return passes, nil
	}
	passes, err := t.run(values)
	if err == nil && len(t.known) < mostKnown {
		t.known[strings.Clone(text)] = passes
	}
	return passes, err
}

func (t *Tester) run(values []tree.Value) (bool, error) {
	for i, m := range t.mentions {
		t.variables[m.variable] = convert(values[i], m.want)
	}
	result, err := t.machine.Run(t.program, t.variables)
	if err != nil {
		return false, t.explain(err)
	}
	passes, _ := result.(bool)
	return passes, nil
}

func convert(v tree.Value, want use) any {
	switch kind := v.Kind(); {
	case want == asText && kind < tree.Object:
		return v.Word()
	case want == asTruth:
		word := strings.ToLower(v.Word())
		return word == "true" || word == "1" || word == "yes" || word == "t"
	case want == asNumber && (kind == tree.Time || kind == tree.LocalTime):
		return int(v[0].Int / 1e6)
	case want == asNumber, kind == tree.Number, kind == tree.Integer, kind == tree.Float:
		return number(v.Word())
	case want == asOrdered:
		if _, err := strconv.ParseFloat(v.Word(), 64); err == nil || kind == tree.Null {
			return number(v.Word())
		}
	case kind == tree.Null && want == asList:
		return []any{}
	case kind == tree.Null:
		return nil
	case kind == tree.Bool:
		return v.Word() == "true"
	case kind == tree.List:
		list := []any{}
		for element := range v.Children() {
			list = append(list, convert(element, asIs))
		}
		return list
	case kind == tree.Object:
		object := map[string]any{}
		for member := range v.Children() {
			object[member[0].Name] = convert(member, asIs)
		}
		return object
	}
	return v.Word()
}

// number returns NaN for what is no number, since that is neither less nor more than any.
func number(text string) any {
	if text != "" && strings.IndexByte(text, '.') < 0 {
		if n, err := strconv.Atoi(text); err == nil {
			return n
		}
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return math.NaN()
}
