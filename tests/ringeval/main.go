// Ringeval measures risks against public labels, and how well rings and surges that it plants in public graphs are found.
// It prints the tables of docs/detection.md. A seed gives the same tables on every run.
//
//	go run ./tests/ringeval -data FOLDER [-graphs NAME,…] [-seed N] [-v] [TABLE…]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"hash/fnv"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
)

// evaluation is one run.
type evaluation struct {
	folder     string
	datasets   []*dataset
	seed       uint64
	out, cases io.Writer
}

type table struct {
	name, title string
	print       func(*evaluation)
}

var tables = []table{
	{"risk", "Risk against real labels", (*evaluation).risks},
	{"surges", "Surges", (*evaluation).surges},
	{"graphs", "Rings in whole graphs", (*evaluation).wholeGraphs},
	{"methods", "Against other methods", (*evaluation).compareMethods},
	{"windows", "A small ring in a window", (*evaluation).windows},
	{"early", "How early the alert opens", (*evaluation).earliness},
	{"untouched", "Untouched streams", (*evaluation).untouched},
	{"three", "Three rings at once", (*evaluation).threeAtOnce},
	{"kinds", "Other kinds of ring", (*evaluation).otherKinds},
	{"paper", "The directed-densest paper's case study", (*evaluation).caseStudy},
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "ringeval:", err)
		os.Exit(1)
	}
}

func run() error {
	e := &evaluation{out: os.Stdout, cases: io.Discard}
	folder := flag.String("data", os.Getenv("THICKET_TEST_DATA"), "the `folder` of the graphs that docs/detection.md lists")
	only := flag.String("graphs", "", "use only these graphs, such as digg,wiki-Vote, or \"tuning\"")
	verbose := flag.Bool("v", false, "print each case to stderr")
	flag.Uint64Var(&e.seed, "seed", 1, "of the plantings")
	flag.Parse()
	if *folder == "" {
		return errors.New("name the folder of the graphs with -data or THICKET_TEST_DATA")
	}
	e.folder = *folder
	if *verbose {
		e.cases = os.Stderr
	}

	var known []string
	for _, t := range tables {
		known = append(known, t.name)
	}
	for _, name := range flag.Args() {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no table %q: choose from %s", name, strings.Join(known, ", "))
		}
	}
	for _, d := range datasets {
		if *only == "" || *only == "tuning" && d.tuning || slices.Contains(strings.Split(*only, ","), d.name) {
			if err := d.load(context.Background(), *folder); err != nil {
				return err
			}
			e.datasets = append(e.datasets, d)
		}
	}
	if len(e.datasets) == 0 {
		return fmt.Errorf("-graphs %s names no graph", *only)
	}
	for _, t := range tables {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), t.name) {
			fmt.Fprintf(e.out, "\n### %s\n\n", t.title)
			t.print(e)
		}
	}
	return nil
}

// random gives each case its own numbers, so that it is the same whatever else is run.
func (e *evaluation) random(name ...any) *rand.Rand {
	hash := fnv.New64()
	fmt.Fprintln(hash, name...)
	return rand.New(rand.NewPCG(e.seed, hash.Sum64()))
}

func (e *evaluation) streams() []*dataset {
	return slices.DeleteFunc(slices.Clone(e.datasets), func(d *dataset) bool { return d.window == 0 })
}

func (e *evaluation) header(names ...any) {
	e.row(names...)
	fmt.Fprintln(e.out, "|"+strings.Repeat(" --- |", len(names)))
}

func (e *evaluation) row(cells ...any) {
	for _, cell := range cells {
		if number, isFloat := cell.(float64); isFloat {
			cell = fmt.Sprintf("%.2f", number)
		}
		fmt.Fprint(e.out, "| ", cell, " ")
	}
	fmt.Fprintln(e.out, "|")
}

// sample is the outcomes of some cases.
type sample []float64

func (s sample) mean() float64 {
	sum := 0.0
	for _, x := range s {
		sum += x
	}
	return sum / float64(len(s))
}

func (s sample) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }

// countFound says in how many cases the ring was found.
func (s sample) countFound() string {
	return fmt.Sprintf("%d of %d", len(slices.DeleteFunc(slices.Clone(s), func(x float64) bool { return x < found })), len(s))
}
