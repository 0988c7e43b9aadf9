// Command bench measures Thicket's speed and memory against baselines.
// docs/performance.md gives the method, and shows the tables that it prints.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime/pprof"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/thicket-graph/thicket/tests/bench/internal/report"
)

const usage = `Usage: go run ./tests/bench [flags] [SECTION...]

Measures Thicket and prints Markdown tables. With no SECTION it runs them all:

%s
Examples:
  go run ./tests/bench -data ~/graphs -write docs
  go run ./tests/bench -scale 0.1 -only 'star.*newest' -cpuprofile cpu.prof shapes

Flags:
`

type section struct {
	name, about string
	run         func(*bench, context.Context) error
}

var sections = []section{
	{"daemon", "a whole daemon on a topic: catching up, latency, memory and restart", (*bench).daemon},
	{"papers", "each index against its paper's algorithms", (*bench).papers},
	{"rebuild", "one change against a static build", (*bench).rebuild},
	{"replay", "a whole replay against peeling, NetworKit and Raphtory", (*bench).replay},
	{"changes", "the time of one edge change in each index", (*bench).changes},
	{"shapes", "the graphs that hurt, against one rebuild", (*bench).shapes},
}

// bench is one run of the command.
type bench struct {
	data, python, docs string
	broker             string
	millions           []int
	only               *regexp.Regexp
	scale              float64
	limit              time.Duration

	out, progress io.Writer
	scratch       string
}

// skipped says why a section, or a part of one, cannot be measured here.
type skipped struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal ends a long step
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	b := &bench{out: stdout, progress: stderr, only: regexp.MustCompile(""), millions: []int{1, 10}}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&b.data, "data", os.Getenv("THICKET_TEST_DATA"), "the `folder` of real graphs, which THICKET_TEST_DATA sets too")
	flags.StringVar(&b.python, "python", "python3", "a Python `program` that has tests/bench/peers/requirements.txt")
	flags.StringVar(&b.docs, "write", "", "rewrite the tables of performance.md in this `folder`, and draw performance.svg")
	flags.Float64Var(&b.scale, "scale", 1, "multiply the sizes of the made-up graphs by this `factor`")
	flags.DurationVar(&b.limit, "limit", 10*time.Second, "stop a shape after this long")
	flags.StringVar(&b.broker, "broker", os.Getenv("THICKET_TEST_KAFKA"), "the `address` of a Kafka broker that creates topics, which THICKET_TEST_KAFKA sets too")
	flags.Func("millions", "the daemon's graphs, as a `list` of millions of edges (default 1,10)", b.setMillions)
	flags.Func("only", "run only the cases whose names match this `regexp`", func(s string) (err error) {
		b.only, err = regexp.Compile(s)
		return err
	})
	profile := flags.String("cpuprofile", "", "write a CPU profile to this `file`")
	flags.Usage = func() {
		var list strings.Builder
		for _, s := range sections {
			fmt.Fprintf(&list, "  %-10s %s\n", s.name, s.about)
		}
		fmt.Fprintf(stderr, usage, &list)
		flags.PrintDefaults()
	}
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	chosen, err := choose(flags.Args())
	if err = errors.Join(err, b.validate()); err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return 2
	}
	if err := profiled(*profile, func() error { return b.runAll(ctx, chosen) }); err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return 1
	}
	return 0
}

func choose(names []string) ([]section, error) {
	if len(names) == 0 {
		return sections, nil
	}
	var chosen []section
	for _, name := range names {
		i := slices.IndexFunc(sections, func(s section) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("%q is no section: -help lists them, and flags go first", name)
		}
		chosen = append(chosen, sections[i])
	}
	return chosen, nil
}

func (b *bench) setMillions(list string) error {
	b.millions = nil
	for item := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(item)
		if err != nil || n < 1 || n > 1000 {
			return fmt.Errorf("%q is no number from 1 to 1000", item)
		}
		b.millions = append(b.millions, n)
	}
	return nil
}

func (b *bench) validate() error {
	switch {
	case !(b.scale >= 0.001 && b.scale <= 10):
		return errors.New("-scale must be from 0.001 to 10")
	case b.limit <= 0:
		return errors.New("-limit must be positive")
	case b.docs == "":
		return nil
	case b.scale != 1 || b.only.String() != "":
		return errors.New("-write takes whole tables, so it goes with neither -scale nor -only")
	}
	_, err := os.Stat(b.page())
	return err
}

func profiled(path string, work func() error) error {
	if path == "" {
		return work()
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	err = pprof.StartCPUProfile(file)
	if err == nil {
		err = work()
		pprof.StopCPUProfile()
	}
	return errors.Join(err, file.Close())
}

// runAll goes on after a section fails, so that one fault does not waste a long run.
func (b *bench) runAll(ctx context.Context, chosen []section) (err error) {
	if b.scratch, err = os.MkdirTemp("", "thicket-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	failures := []error{b.publish(machine())}
	for _, s := range chosen {
		start := stopwatch()
		switch err := s.run(b, ctx); {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case errors.As(err, new(skipped)):
			b.say("%s: skipped: %v", s.name, err)
		case err != nil:
			b.say("%s: failed: %v", s.name, err)
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		default:
			b.say("%s: done in %s", s.name, report.Time(stopwatch()-start))
		}
	}
	return errors.Join(failures...)
}

func (b *bench) say(format string, args ...any) { fmt.Fprintf(b.progress, format+"\n", args...) }

// begin reports whether a case is to be run, and if so announces it.
func (b *bench) begin(name string) bool {
	wanted := b.only.MatchString(name)
	if wanted {
		b.say("  %s", name)
	}
	return wanted
}

func (b *bench) scaled(size int) int { return int(float64(size) * b.scale) }

func (b *bench) page() string { return filepath.Join(b.docs, "performance.md") }

// publish prints the tables, and with -write puts them in the page.
func (b *bench) publish(tables ...*report.Table) error {
	for _, t := range tables {
		if len(t.Rows) == 0 {
			continue
		}
		fmt.Fprintf(b.out, "## %s\n\n%v\n", t.Name, t)
		if b.docs == "" {
			continue
		}
		old, err := os.ReadFile(b.page())
		if err != nil {
			return err
		}
		page, err := t.Place(string(old))
		if err != nil {
			return fmt.Errorf("%s: %w", b.page(), err)
		}
		if err := os.WriteFile(b.page(), []byte(page), 0o666); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) draw(plot report.Plot) error {
	if b.docs == "" {
		return nil
	}
	return os.WriteFile(filepath.Join(b.docs, "performance.svg"), []byte(plot.SVG()), 0o666)
}
