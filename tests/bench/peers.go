package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/thicket-graph/thicket/algo"
	"github.com/thicket-graph/thicket/internal/graph"
	"github.com/thicket-graph/thicket/tests/bench/internal/stream"
)

//go:embed peers/peers.py
var peersScript string

// peerAnswers is what the script prints.
type peerAnswers struct{ NetworKit, Raphtory peerAnswer }

type peerAnswer struct {
	Version string
	Seconds float64
	Answer  []int32
}

func (a peerAnswer) time() time.Duration { return time.Duration(a.Seconds * float64(time.Second)) }

// askPeers has NetworKit find the core numbers of whole, and Raphtory the deepest core of recent,
// which are the graphs that the rows leave without and with the window. It checks both answers.
func (b *bench) askPeers(ctx context.Context, rows []stream.Row, window time.Duration, whole, recent *graph.Graph) (*peerAnswers, error) {
	if exec.CommandContext(ctx, b.python, "-c", "import networkit, raphtory").Run() != nil {
		return nil, skipped{fmt.Errorf("%s lacks tests/bench/peers/requirements.txt; -python chooses another", b.python)}
	}
	var text []byte
	for _, row := range rows {
		if row.Src != row.Dst {
			text = fmt.Appendln(text, row.Src, row.Dst, row.Time/1e6)
		}
	}
	file := filepath.Join(b.scratch, "rows.txt")
	if err := os.WriteFile(file, text, 0o666); err != nil {
		return nil, err
	}
	cores := algo.PeelCores(recent)
	k := cores.Levels[len(cores.Levels)-1]
	first, _ := slices.BinarySearch(cores.Levels, k)
	since := (rows[len(rows)-1].Time-int64(window))/1e6 + 1

	cmd := exec.CommandContext(ctx, b.python, "-", file, strconv.FormatInt(since, 10), strconv.Itoa(int(k)))
	cmd.Stdin = strings.NewReader(peersScript)
	printed, err := output(cmd)
	if err != nil {
		return nil, err
	}
	answers := new(peerAnswers)
	switch err := json.Unmarshal(printed, answers); {
	case err != nil:
		return nil, fmt.Errorf("peers.py's answer: %w", err)
	case !slices.Equal(answers.NetworKit.Answer, algo.CoreNumbers(whole)):
		return nil, errors.New("the core numbers of NetworKit and of Thicket differ")
	case !slices.Equal(answers.Raphtory.Answer, slices.Sorted(slices.Values(cores.Order[first:]))):
		return nil, fmt.Errorf("the %d-cores of Raphtory and of Thicket differ", k)
	}
	return answers, nil
}
