package main

import (
	"cmp"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/thicket-graph/thicket/internal/params"
)

// idsInTables is how many IDs of a set a table shows, unless --limit says otherwise.
const idsInTables = 12

// paramFlags are a route's parameters as flags. Vertices may be plain arguments too.
type paramFlags struct {
	params []params.Param
	values url.Values
}

func addParamFlags(cmd *cobra.Command, query reflect.Type) *paramFlags {
	f := &paramFlags{params.Of(query), url.Values{}}
	// So --min_x, as the route spells it, is --min-x too.
	cmd.Flags().SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(flagName(name))
	})
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 0 && f.positional() == "" {
			return fmt.Errorf("%q is neither a flag nor a flag's value, and %s takes no vertex", args[0], cmd.Name())
		}
		return nil
	}
	cmd.ValidArgsFunction = cobra.NoFileCompletions
	for _, p := range f.params {
		flag := cmd.Flags().VarPF(paramValue{p, f.values}, p.Name, "", p.Help)
		switch {
		case p.Name == f.positional():
			flag.Hidden, flag.Annotations = true, map[string][]string{repeatable: {}}
			cmd.Use += " " + positionalUsage(p)
		case p.Name == "limit":
			flag.Usage += "; a table shows " + strconv.Itoa(idsInTables) + " unless this is given"
		case p.Required:
			flag.Usage += " (required)"
		case flag.Value.Type() == "bool":
			flag.NoOptDefVal = "true"
		case p.Enum != nil:
			completeWith(cmd, flag.Name, p.Enum)
		}
	}
	return f
}

func positionalUsage(p params.Param) string {
	usage := strings.ToUpper(p.Name)
	if p.Type.Kind() == reflect.Slice {
		usage += "..."
	}
	if !p.Required {
		return "[" + usage + "]"
	}
	return usage
}

// positionals are the parameters that plain arguments stand for. A route has at most one.
var positionals = []string{"vertex", "id"}

func (f *paramFlags) positional() string {
	if i := slices.IndexFunc(positionals, f.has); i >= 0 {
		return positionals[i]
	}
	return ""
}

func flagName(param string) string { return strings.ReplaceAll(param, "_", "-") }

func (f *paramFlags) has(name string) bool {
	return slices.ContainsFunc(f.params, func(p params.Param) bool { return p.Name == name })
}

// complete takes the vertices from args, and finds what is missing before any file is read.
func (f *paramFlags) complete(args []string) error {
	for _, id := range args {
		f.values.Add(f.positional(), id)
	}
	for _, p := range f.params {
		if err := p.Check(f.values[p.Name]); err != nil && p.Name == f.positional() {
			return usagef("%s: %w", strings.ToUpper(p.Name), err)
		} else if err != nil {
			return usagef("--%s: %w", flagName(p.Name), err)
		}
	}
	return nil
}

func (f *paramFlags) limitForPeople() {
	if f.has("limit") && !f.values.Has("limit") {
		f.values.Set("limit", strconv.Itoa(idsInTables))
	}
}

// timeout is 0 for a route without one.
func (f *paramFlags) timeout() (d time.Duration) {
	for _, p := range f.params {
		if p.Name == "timeout" {
			d, _ = time.ParseDuration(paramValue{p, f.values}.String()) // Set has checked it
		}
	}
	return d
}

type paramValue struct {
	param  params.Param
	values url.Values
}

func (v paramValue) String() string { return cmp.Or(v.values.Get(v.param.Name), v.param.Default) }

func (v paramValue) Set(text string) error {
	if slices.Contains(positionals, v.param.Name) {
		v.values.Add(v.param.Name, text)
	} else {
		v.values.Set(v.param.Name, text)
	}
	return v.param.Check([]string{text})
}

func (v paramValue) Type() string {
	switch t := v.param.Type; {
	case v.param.Enum != nil:
		return strings.Join(v.param.Enum, "|")
	case t == reflect.TypeFor[time.Duration](), t == reflect.TypeFor[time.Time]():
		return strings.ToLower(t.Name())
	case t == reflect.TypeFor[*bool]():
		return "bool"
	case t.Kind() == reflect.Float64:
		return "number"
	default:
		return t.Kind().String()
	}
}
